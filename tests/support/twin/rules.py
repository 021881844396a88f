"""The twin's government, and where its people go."""

from collections import Counter

import numpy as np

from abm.kernels.codes import Job, Kind
from abm.scenario.settings import RULE_KEYS
from tests.support.twin.habits import HOUSE, OPEN, SHOP, TRANSIT, VISIT, WORK, Habits

PERIODS = ("morning", "afternoon", "early_evening", "evening")


def is_due(rule, day):
    spells = [*rule.spells, *(own[1:] for own in getattr(rule, "district_spells", ()))]
    if spells and not any(first <= day <= last for first, last in spells):
        return False
    return rule.enabled and rule.first_day <= day and (rule.last_day is None or day <= rule.last_day)


class Rules:
    def __init__(self, twin):
        self.twin, self.city, self.scenario = twin, twin.city, twin.scenario
        self.habits = Habits(twin)
        self.enabled = {name: self.scenario.value(key) for name, key in RULE_KEYS.items()}
        self.enabled = {name: rule for name, rule in self.enabled.items() if rule.enabled}
        self.days_on_end, self.weary_days = Counter(), Counter()
        self.in_force = {}

    def past_week(self, figure, last_day):
        """Per 100,000 people."""
        rows = self.twin.rows[: max(last_day + 1, 0)]
        if figure == "cases":
            count = sum(row["reported_cases"] for row in rows[-7:])
        else:
            count = (rows[-1]["dead"] if rows else 0) - (rows[-8]["dead"] if len(rows) > 7 else 0)
        return count * 100_000 / self.city.population

    def enforced(self, compliance):
        disobeying = (1 - compliance) * (1 - self.scenario.government.enforcement)
        return compliance / (compliance + disobeying)

    def decide(self, day):
        self.in_force, self.day = {}, day
        for name, rule in self.enabled.items():
            on, trigger, so_far = is_due(rule, day), rule.trigger, self.days_on_end[name]
            if on and trigger.signal:
                figure = self.past_week(trigger.signal, day - 1 - trigger.delay_days)
                on = (so_far < trigger.min_days or figure > trigger.off) if so_far else figure >= trigger.on
            if on:
                rested = (1 - self.scenario.behavior.fatigue) ** (self.weary_days[name] / 30)
                self.in_force[name] = self.enforced(rule.compliance * rested)
            self.days_on_end[name] = so_far + 1 if on else 0
            self.weary_days[name] = max(self.weary_days[name] + (1 if on else -1), 0)

    def obeying(self, name, defiance, district):
        rule = self.enabled[name]
        named = rule.districts or [
            own for own, first, last in rule.district_spells if first <= self.day <= last
        ]
        return (defiance / 65536 < self.in_force[name]) & (np.isin(district, named) if named else True)

    def people_obeying(self, name):
        return self.obeying(name, self.city.defiance, self.city.district)

    def places_obeying(self, name, kinds):
        affected = np.isin(self.city.place_kind, [Kind[kind.upper()] for kind in kinds])
        return affected & self.obeying(name, self.city.place_defiance, self.city.place_district)

    def added_air(self):
        """By room."""
        if "ventilation" not in self.in_force:
            return np.zeros(1)
        rule = self.enabled["ventilation"]
        return (
            rule.air_changes_per_hour * self.places_obeying("ventilation", rule.kinds)[self.city.rooms.place]
        )

    def through_masks(self):
        """By person, outward and inward."""
        if "masks" not in self.in_force:
            return np.ones((2, self.city.population))
        rule, worn = self.enabled["masks"], self.people_obeying("masks")
        return 1 - rule.outward * worn, 1 - rule.inward * worn

    def limits(self, name):
        rule, kind = self.enabled[name], {"school_closure": "school", "transit": "transit"}.get(name)
        if isinstance(rule.capacity, dict):
            return rule.capacity
        return dict.fromkeys([kind] if kind else rule.kinds, rule.capacity)

    def let_on(self):
        """By person, whether their line takes them today."""
        turn, line = self.twin.rng.random(self.city.population), self.city.rooms.of_person[:, TRANSIT]
        full = np.zeros(len(turn), dtype=bool)
        for name in self.in_force.keys() & {"closed_places", "transit"}:
            limited = self.places_obeying(name, ["transit"])[self.city.rooms.place[line]]
            full |= limited & (turn >= self.limits(name).get("transit", 1))
        return ~full

    def forbidden(self, name, day, plans, turn):
        """The trips that a rule for everyone forbids."""
        rule, city, outing = self.enabled[name], self.city, plans >= SHOP
        match name:
            case "essential_only" | "quarantine":
                essential = np.isin(city.job, [Job[job.upper()] for job in rule.jobs])
                errand = (plans == SHOP) & (city.age >= 18) & (turn < rule.errands)
                return ~((plans == WORK) & essential | errand)
            case "open_places":
                return (plans == OPEN) & (turn >= rule.capacity)
            case "curfew":
                return np.isin(PERIODS, rule.periods)[:, None] & (outing | (city.job != Job.ESSENTIAL))
            case "alternating_days":
                date = self.scenario.date_of(day)
                if rule.by == "digit":
                    return outing & (city.group % 2 == date.day % 2)
                return outing & ~np.where(
                    city.female, date.weekday() in (0, 2, 4), date.weekday() in (1, 3, 5)
                )
            case "gatherings":
                return (plans == VISIT) & (self.habits.guests_before >= rule.max_people)
            case "shielding":
                return city.age >= rule.min_age
        return False

    def barred(self, day, states, usual, turns):
        """Period and person → whether a rule keeps them from the trip that is given for it."""
        twin, city, everyone = self.twin, self.city, self.twin.everyone
        health, money = twin.health, twin.money
        turn, place = turns[usual, everyone], city.rooms.place[city.rooms.of_person[everyone, usual]]
        can_afford, called_in = ~money.out_of_savings[city.house], money.called_in & (usual == WORK)
        barred = np.broadcast_to(can_afford & health.held(day), usual.shape).copy()
        for name in self.in_force:
            rule = self.enabled[name]
            if name in ("closed_places", "school_closure"):
                for kind, capacity in self.limits(name).items():
                    shut = self.places_obeying(name, [kind]) & ~money.reopened
                    barred |= shut[place] & (turn >= capacity)
            elif name == "isolate_infected":
                known = states["symptomatic" if rule.who == "known" else "at_large"] | health.confirmed(day)
                barred |= self.people_obeying(name) & can_afford & known
            else:
                bound = self.people_obeying(name) & can_afford & ~called_in
                barred |= bound & self.forbidden(name, day, usual, turn)
        return barred

    def plans(self, day, states):
        """Period and person → which of their rooms they are in: as usual, as allowed and in fact."""
        twin, city, everyone, habits = self.twin, self.city, self.twin.everyone, self.habits
        health, money = twin.health, twin.money
        usual, turns = habits.usual(day), twin.rng.random((VISIT + 1, len(everyone)))
        self.habits.take_fright(self.scenario.behavior.risk_perception * self.past_week("deaths", day - 1))
        allowed = np.where(self.barred(day, states, usual, turns), HOUSE, usual)
        if self.in_force:
            one_each = np.arange(SHOP, VISIT + 1)[:, None, None].repeat(len(everyone), axis=2)
            barred = {own[0, 0]: self.barred(day, states, own.repeat(4, axis=0), turns) for own in one_each}
            habits.make_up(usual, allowed, barred, out_of_turn="alternating_days" in self.in_force)

        plans = allowed.copy()
        laid_up = states["symptomatic"] & twin.bedridden | states["hospitalized"] | states["dead"]
        plans[:, laid_up | health.in_center] = HOUSE
        plans[money.laid_off & (plans == WORK)] = HOUSE
        habits.give_up(plans)
        if "one_per_house" in self.in_force:
            works = (plans == WORK).any(axis=0)
            claim = (city.age >= 18) * (plans.any(axis=0) * 1 + works + (works & (city.job == Job.ESSENTIAL)))
            ranked = np.lexsort((everyone, -claim, city.house))
            chosen = ranked[np.unique(city.house[ranked], return_index=True)[1]]
            passed_over = ~(np.isin(everyone, chosen) & (claim > 0))
            can_afford, called_in = ~money.out_of_savings[city.house], money.called_in & (plans == WORK)
            plans[self.people_obeying("one_per_house") & can_afford & ~called_in & passed_over] = HOUSE
        return usual, allowed, plans
