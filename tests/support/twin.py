"""The plain twin: put everyone in their place, and try every pair.

It is written from docs/model.md. It shares with the engine only its inputs (the settings, the built city
and the timetable), and has its own random numbers, rates, rules and course of disease.
"""

import numpy as np
import pandas as pd

from abm.engine.timetable import trip_chances
from abm.kernels.codes import Job, Kind

HOURS = (4, 4, 3, 3, 10)
HOUSE, WORK, SHOP, LEISURE, OPEN = range(5)
NEVER = 10**6


class Twin:
    def __init__(self, scenario, city, seed):
        self.scenario, self.city, self.disease = scenario, city, scenario.disease
        self.rng = np.random.default_rng(seed)
        self.everyone = np.arange(city.population)
        self.adult = city.age >= 18
        self.chances = trip_chances(scenario.behavior, city)
        self.room_rate = self.rates_by_room()
        self.susceptibility = np.array(self.disease.susceptibility_by_age)[city.age // 10]
        self.infected = np.full(city.population, NEVER)
        self.where_infected = np.full(city.population, Kind.IMPORTED)
        self.draw_courses()

    def rates_by_room(self):
        disease, rates = self.disease, np.zeros(len(self.city.rooms.kind))
        for kind in list(Kind)[1:]:
            place = getattr(self.scenario.places, kind.name.lower())
            here = self.city.rooms.kind == kind
            area = self.city.room_area_m2[here]
            close, air = 20 / area, 0
            if kind != Kind.OPEN:
                cleared = area * place.ceiling_m * (place.air_changes_per_hour + disease.air_decay_per_hour)
                air = 20 * 2.5 * (1 + disease.air_decay_per_hour) / cleared
            mixed = (1 - disease.airborne_share) * close + disease.airborne_share * air
            rates[here] = disease.transmissibility * place.contact * mixed
        return rates

    def days(self, name, least=1):
        mean, sd = getattr(self.disease, f"{name}_days"), getattr(self.disease, f"{name}_sd_days")
        variance = np.log(1 + (sd / mean) ** 2)
        exact = self.rng.lognormal(np.log(mean) - variance / 2, variance**0.5, len(self.everyone))
        return np.maximum(np.floor(exact + self.rng.random(len(exact))), least)

    def draw_courses(self):
        """What each person's illness will be, in days since infection."""
        disease, decade, count = self.disease, self.city.age // 10, len(self.everyone)
        assert disease.chronic_risk == 1, "The twin leaves chronic conditions out."
        luck = self.rng.random(count)
        self.has_symptoms = luck < np.array(disease.symptoms_by_age)[decade]
        self.needs_ward, needs_care, self.dies = (
            self.has_symptoms & (luck < disease.severity * np.array(risks)[decade])
            for risks in (disease.hospital_by_age, disease.intensive_care_by_age, disease.death_by_age)
        )
        self.onset = self.days("incubation")
        self.infectious_from = np.maximum(self.onset - self.days("presymptomatic", 0), 1)
        self.at_large_until = self.onset + np.where(
            self.needs_ward, self.days("to_hospital"), self.days("illness")
        )
        in_care = np.where(self.dies, self.days("to_death"), self.days("intensive_care"))
        stay = np.where(needs_care, self.days("to_intensive_care", 0) + in_care, self.days("ward"))
        self.over = self.at_large_until + np.where(self.needs_ward, stay, 0)
        self.strength = self.rng.gamma(disease.dispersion, 1 / disease.dispersion, count)
        self.strength[~self.has_symptoms] *= disease.asymptomatic_infectiousness
        self.bedridden = self.rng.random(count) < disease.stay_home_when_ill

    def states(self, day):
        since = day - self.infected
        at_large = (since >= 0) & (since < self.at_large_until)
        return {
            "at_large": at_large,
            "infectious": at_large & (since >= self.infectious_from),
            "symptomatic": at_large & self.has_symptoms & (since >= self.onset),
            "hospitalized": (since >= self.at_large_until) & (since < self.over),
            "dead": self.dies & (since >= self.over),
        }

    def in_force(self, name, day):
        """The rule, and who obeys it today."""
        rule = getattr(self.scenario.rules, name)
        on = rule.enabled and rule.first_day <= day <= (NEVER if rule.last_day is None else rule.last_day)
        return rule, on & (self.city.defiance / 65536 < rule.compliance), on

    def plans(self, day, states):
        """Period and person → which of their five rooms they are in."""
        city = self.city
        chances = self.chances[self.scenario.date_of(day).weekday()][city.routine].cumsum(axis=2)
        passed = (self.rng.random((len(self.everyone), 4, 1)) >= chances).sum(axis=2).T
        plans = np.where(passed == 4, HOUSE, passed + 1)
        plans[:, states["symptomatic"] & self.bedridden | states["hospitalized"] | states["dead"]] = HOUSE
        turn = self.rng.random((5, len(self.everyone)))[plans, self.everyone]

        rule, obeys, _ = self.in_force("essential_only", day)
        essential = np.isin(city.job, [Job[name.upper()] for name in rule.jobs])
        allowed = (plans == WORK) & essential | (plans == SHOP) & self.adult & (turn < rule.errands)
        plans[obeys & ~allowed] = HOUSE

        rule, obeys, _ = self.in_force("isolate_infected", day)
        plans[:, obeys & states["symptomatic" if rule.who == "known" else "at_large"]] = HOUSE

        rule, _, on = self.in_force("closed_places", day)
        if on:
            place = city.rooms.place[city.rooms.of_person[self.everyone, plans]]
            affected = np.isin(city.place_kind[place], [Kind[name.upper()] for name in rule.kinds])
            obeys = city.place_defiance[place] / 65536 < rule.compliance
            plans[affected & obeys & (turn >= rule.capacity)] = HOUSE

        rule, obeys, _ = self.in_force("open_places", day)
        plans[obeys & (plans == OPEN) & (turn >= rule.capacity)] = HOUSE

        _, obeys, on = self.in_force("one_per_house", day)
        if on:
            works = (plans == WORK).any(axis=0)
            claim = self.adult * (plans.any(axis=0) * 1 + works + (works & (city.job == Job.ESSENTIAL)))
            ranked = np.lexsort((self.everyone, -claim, city.house))
            chosen = ranked[np.unique(city.house[ranked], return_index=True)[1]]
            plans[:, obeys & ~(np.isin(self.everyone, chosen) & (claim > 0))] = HOUSE
        return np.vstack([plans, np.full(len(self.everyone), HOUSE)])

    def meet(self, day):
        states = self.states(day)
        sources = np.flatnonzero(states["infectious"])
        since_onset = (day - self.infected - self.onset)[sources]
        halvings = np.maximum(-since_onset / self.disease.rise_days, since_onset / self.disease.fall_days)
        strength = self.strength[sources] * 0.5**halvings
        for hours, plan in zip(HOURS, self.plans(day, states), strict=True):
            room = self.city.rooms.of_person[self.everyone, plan]
            targets = np.flatnonzero(self.infected == NEVER)
            source, target = np.nonzero(room[sources, None] == room[targets])
            target = targets[target]
            rate = self.room_rate[room[target]] * strength[source] * self.susceptibility[target]
            hit = target[self.rng.random(len(target)) < 1 - np.exp(-rate * hours)]
            self.infected[hit] = day
            self.where_infected[hit] = self.city.rooms.kind[room[hit]]

    def run(self):
        """Some columns of the daily table."""
        self.infected[self.rng.choice(self.everyone, self.disease.initial_infections, replace=False)] = 0
        rows = []
        for day in range(self.scenario.days):
            self.meet(day)
            new = np.bincount(self.where_infected[self.infected == day], minlength=len(Kind))
            rows.append(
                {"day": day, "new_infections": new.sum()}
                | {f"infections_{kind.name.lower()}": new[kind] for kind in Kind}
                | {name: people.sum() for name, people in self.states(day).items()}
            )
        return pd.DataFrame(rows)
