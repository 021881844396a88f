"""The plain twin: put everyone in their place, and try every pair.

It is written from the docs. It shares with the engine only its inputs (the settings, the built city, the
timetable and the first day's money), and has its own random numbers, rates, rules and course of disease.
"""

import numpy as np
import pandas as pd

from abm.kernels.codes import Kind
from tests.support.twin.health import Health
from tests.support.twin.money import Money
from tests.support.twin.rules import HOUSE, Rules

HOURS = (4, 4, 3, 3, 10)
NEVER = 10**6


class Twin:
    def __init__(self, model, seed):
        """`model` is one that has not stepped."""
        self.scenario, self.city, self.disease = model.settings, model.city, model.settings.disease
        assert self.disease.chronic_risk == 1, "The twin leaves chronic conditions out."
        self.rng = np.random.default_rng(seed)
        count = self.city.population
        self.everyone = np.arange(count)
        self.susceptibility = np.array(self.disease.susceptibility_by_age)[self.city.age // 10]
        self.variants = [variant for _, variant in self.scenario.arrivals]
        self.room_rate = self.rates_by_room(0)
        self.infected, self.where_infected = np.full(count, NEVER), np.full(count, Kind.IMPORTED)
        self.variant, self.infections = np.zeros((2, count), dtype=int)
        self.has_symptoms, self.dies, self.bedridden = np.zeros((3, count), dtype=bool)
        # In days since infection.
        self.onset, self.infectious_from, self.at_large_until = np.zeros((3, count))
        self.in_ward_until, self.over, self.immune_until = np.zeros((3, count))
        self.strength = np.zeros(count)
        self.rows = []
        self.health, self.money, self.rules = Health(self), Money(self, model), Rules(self)

    def rates_by_room(self, added_air):
        disease, rates = self.disease, np.zeros(len(self.city.rooms.kind))
        added_air = np.broadcast_to(added_air, len(rates))
        for kind in list(Kind)[1:]:
            place = getattr(self.scenario.places, kind.name.lower())
            here = self.city.rooms.kind == kind
            area = self.city.room_area_m2[here]
            close, air = 20 / area, 0
            if kind != Kind.OPEN:
                changes = place.air_changes_per_hour + added_air[here] + disease.air_decay_per_hour
                air = 20 * 2.5 * (1 + disease.air_decay_per_hour) / (area * place.ceiling_m * changes)
            mixed = (1 - disease.airborne_share) * close + disease.airborne_share * air
            rates[here] = disease.transmissibility * place.contact * mixed
        return rates

    def of_variants(self, name, original):
        return np.array([original, *(getattr(variant, name) for variant in self.variants)])

    def days(self, name, count, least=1):
        mean, sd = getattr(self.disease, f"{name}_days"), getattr(self.disease, f"{name}_sd_days")
        variance = np.log(1 + (sd / mean) ** 2)
        exact = self.rng.lognormal(np.log(mean) - variance / 2, variance**0.5, count)
        return np.maximum(np.floor(exact + self.rng.random(count)), least)

    def infect(self, who, day, variant, where):
        """Draw what each one's illness will be."""
        if not (count := len(who)):
            return
        disease, decade, luck = self.disease, self.city.age[who] // 10, self.rng.random(len(who))
        severity = (
            disease.severity
            * self.of_variants("severity", 1)[variant]
            * self.health.severity(who, day, self.of_variants("immune_escape", 0)[variant])
        )
        severity *= np.where(self.infections[who] > 0, disease.reinfection_severity, 1)
        has_symptoms = luck < np.array(disease.symptoms_by_age)[decade]
        needs_ward, needs_care, dies = (
            has_symptoms & (luck < severity * np.array(risks)[decade])
            for risks in (disease.hospital_by_age, disease.intensive_care_by_age, disease.death_by_age)
        )
        self.infected[who], self.variant[who], self.where_infected[who] = day, variant, where
        self.infections[who] += 1
        self.has_symptoms[who], self.dies[who] = has_symptoms, dies
        self.onset[who] = onset = self.days("incubation", count)
        self.infectious_from[who] = np.maximum(onset - self.days("presymptomatic", count, 0), 1)
        self.at_large_until[who] = onset + np.where(
            needs_ward, self.days("to_hospital", count), self.days("illness", count)
        )
        in_ward = np.where(needs_care, self.days("to_intensive_care", count, 0), self.days("ward", count))
        in_care = np.where(dies, self.days("to_death", count), self.days("intensive_care", count))
        self.in_ward_until[who] = self.at_large_until[who] + needs_ward * in_ward
        self.over[who] = self.in_ward_until[who] + needs_care * in_care
        self.immune_until[who] = self.over[who] + (
            self.days("immunity", count) if disease.immunity_days else NEVER
        )
        self.strength[who] = (
            self.rng.gamma(disease.dispersion, 1 / disease.dispersion, count)
            * np.where(has_symptoms, 1, disease.asymptomatic_infectiousness)
            * self.of_variants("transmissibility", 1)[variant]
        )
        self.bedridden[who] = self.rng.random(count) < disease.stay_home_when_ill

    def die(self, who, day):
        self.dies[who], self.over[who] = True, day - self.infected[who]

    def states(self, day):
        since = day - self.infected
        at_large = (since >= 0) & (since < self.at_large_until)
        hospitalized = (since >= self.at_large_until) & (since < self.over)
        return {
            "susceptible": (since < 0) | ~self.dies & (since >= self.immune_until),
            "at_large": at_large,
            "infectious": at_large & (since >= self.infectious_from),
            "symptomatic": at_large & self.has_symptoms & (since >= self.onset),
            "hospitalized": hospitalized,
            "intensive_care": hospitalized & (since >= self.in_ward_until),
            "recovered": ~self.dies & (since >= self.over) & (since < self.immune_until),
            "dead": self.dies & (since >= self.over),
        }

    def some_of(self, eligible, count):
        return self.rng.permutation(np.flatnonzero(eligible))[:count]

    def import_cases(self, day):
        arrived = [number for number, own in enumerate(self.variants, 1) if own.first_day <= day]
        for number in arrived:
            if (variant := self.variants[number - 1]).first_day == day:
                states = self.states(day)
                open_to_it = states["susceptible"] | states["recovered"] & (variant.immune_escape > 0)
                self.infect(self.some_of(open_to_it, variant.initial_infections), day, number, Kind.IMPORTED)
        if count := self.rng.poisson(self.disease.imports_per_day):
            who = self.some_of(self.states(day)["susceptible"], count)
            self.infect(who, day, max(arrived, default=0), Kind.IMPORTED)

    def meet(self, day, states, plans):
        among_others = ~self.health.in_center
        sources = np.flatnonzero(states["infectious"] & among_others)
        since_onset = (day - self.infected - self.onset)[sources]
        halvings = np.maximum(-since_onset / self.disease.rise_days, since_onset / self.disease.fall_days)
        strength = self.strength[sources] * 0.5**halvings
        escape, vaccine = self.of_variants("immune_escape", 0), self.health.protection(day)
        open_to_some = (states["susceptible"] | states["recovered"] & escape.any()) & among_others
        added_air = self.rules.added_air()
        room_rate = self.rates_by_room(added_air) if added_air.any() else self.room_rate
        let_out, let_in = self.rules.through_masks()
        variants = np.arange(len(escape))[:, None]
        past_immunity = np.where(states["recovered"], escape[:, None] * (self.variant < variants), 1)
        open_to = self.susceptibility * past_immunity * (1 - vaccine * (1 - escape[:, None]))
        hits = []
        for hours, plan in zip(HOURS, plans, strict=True):
            room, at_home = self.city.rooms.of_person[self.everyone, plan], plan == HOUSE
            given = strength * (room_rate[room] * np.where(at_home, 1, let_out))[sources]
            taken = open_to * np.where(at_home, 1, let_in)
            targets = np.flatnonzero(open_to_some)
            pairs = np.flatnonzero(room[sources, None] == room[targets])
            source, target = np.divmod(pairs, max(len(targets), 1))
            variant, target = self.variant[sources][source], targets[target]
            rate = given[source] * taken[variant, target]
            wait = self.rng.exponential(size=len(rate)) / np.maximum(rate, 1e-300)
            in_time = np.flatnonzero(wait < hours)
            in_time = in_time[np.argsort(wait[in_time])]
            hit, first = np.unique(target[in_time], return_index=True)
            open_to_some[hit] = False
            hits.append((hit, variant[in_time][first], self.city.rooms.kind[room[hit]]))
        hit, variant, where = map(np.concatenate, zip(*hits, strict=True))
        self.infect(hit, day, variant, where)

    def run(self):
        """Some columns of the daily table."""
        self.infect(self.some_of(self.everyone >= 0, self.disease.initial_infections), 0, 0, Kind.IMPORTED)
        for day in range(self.scenario.days):
            self.import_cases(day)
            self.rules.decide(day)
            figures = self.health.act(day) | self.money.figures()
            states = self.states(day)
            usual, allowed, plans = self.rules.plans(day, states)
            self.health.note_who_met(day, plans)
            self.money.settle(day, states, usual, allowed, plans)
            self.meet(day, states, np.vstack([plans, np.full(len(self.everyone), HOUSE)]))
            today = self.infected == day
            new = np.bincount(self.where_infected[today], minlength=len(Kind))
            self.rows.append(
                {"new_infections": new.sum(), "reinfections": (self.infections[today] > 1).sum(), **figures}
                | {f"infections_{kind.name.lower()}": new[kind] for kind in Kind}
                | {name: people.sum() for name, people in states.items()}
            )
        return pd.DataFrame(self.rows)
