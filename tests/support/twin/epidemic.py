"""The plain twin: put everyone in their place, and try every pair.

It is written from the docs. It shares with the engine only its inputs (the settings, the built city, the
timetable and the first day's money), and has its own random numbers, rates, rules and course of disease.
"""

import numpy as np
import pandas as pd

from abm.kernels.codes import Kind
from tests.support.twin.habits import HOUSE, TRANSIT, VISIT, WORK
from tests.support.twin.health import Health
from tests.support.twin.money import Money
from tests.support.twin.rules import Rules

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
        self.has_symptoms, self.dies, self.bedridden, self.had_it = np.zeros((4, count), dtype=bool)
        self.admitted, self.in_care = np.zeros((2, count), dtype=bool)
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
                built = self.scenario.places.house if kind == Kind.VISIT else place
                changes = built.air_changes_per_hour + added_air[here] + disease.air_decay_per_hour
                air = 20 * 2.5 * (1 + disease.air_decay_per_hour) / (area * built.ceiling_m * changes)
            mixed = (1 - disease.airborne_share) * close + disease.airborne_share * air
            closeness = 1 if kind == Kind.HOUSE else self.scenario.caution.closeness
            rates[here] = disease.transmissibility * place.contact * closeness * mixed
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
            * self.health.vaccines.severity(who, day, self.of_variants("immune_escape", 0)[variant])
        )
        severity *= np.where(self.had_it[who], disease.reinfection_severity, 1)
        of_sex = np.where(self.city.female[who], 1, disease.male_risk) * 2 / (1 + disease.male_risk)
        symptoms = np.array(disease.symptoms_by_age)[decade]
        hospital, care, death = (
            np.array(risks)[decade] * factor * severity * of_sex
            for risks, factor in (
                (disease.hospital_by_age, disease.admission_factor),
                (disease.intensive_care_by_age, disease.admission_factor),
                (disease.death_by_age, disease.death_factor),
            )
        )
        in_hospital = death * (1 - disease.death_at_home)
        in_care = in_hospital * (1 - np.array(disease.death_on_ward_by_age)[decade])
        assert (in_care <= care).all() and (in_hospital - in_care <= hospital - care).all(), (
            "There is care for all."
        )
        has_symptoms, dies = luck < symptoms, luck < np.minimum(death, symptoms)
        needs_care = has_symptoms & ((luck < in_care) | ~dies & (luck < death + care - in_care))
        needs_ward = has_symptoms & ((luck < in_hospital) | ~dies & (luck < death + hospital - in_hospital))
        self.had_it[who], self.admitted[who], self.in_care[who] = True, needs_ward, needs_care
        self.infected[who], self.variant[who], self.where_infected[who] = day, variant, where
        self.infections[who] += 1
        self.has_symptoms[who], self.dies[who] = has_symptoms, dies
        self.onset[who] = onset = self.days("incubation", count)
        self.infectious_from[who] = np.maximum(onset - self.days("presymptomatic", count, 0), 1)
        to_care, to_death = self.days("to_intensive_care", count, 0), self.days("to_death", count)
        self.at_large_until[who] = onset + np.where(
            needs_ward | dies, self.days("to_hospital", count), self.days("illness", count)
        )
        self.at_large_until[who] += (dies & ~needs_ward) * (to_care + to_death)
        in_ward = np.where(needs_care, to_care, np.where(dies, to_care + to_death, self.days("ward", count)))
        self.in_ward_until[who] = self.at_large_until[who] + needs_ward * in_ward
        self.over[who] = self.in_ward_until[who] + needs_care * np.where(
            dies, to_death, self.days("intensive_care", count)
        )
        self.immune_until[who] = self.over[who] + (
            self.days("immunity", count) if disease.immunity_days else NEVER
        )
        self.strength[who] = (
            self.rng.gamma(disease.dispersion, 1 / disease.dispersion, count)
            * np.where(has_symptoms, 1, disease.asymptomatic_infectiousness)
            * self.of_variants("transmissibility", 1)[variant]
        )
        self.bedridden[who] = (self.rng.random(count) < disease.stay_home_when_ill) | dies & ~needs_ward

    def die(self, who, day):
        """For want of a bed, and so with one step less of care than they needed."""
        in_care = who & self.states(day)["intensive_care"]
        self.admitted[who & ~in_care], self.in_care[who] = False, False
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
            "dead": (dead := self.dies & (since >= self.over)),
            "dead_at_home": dead & ~self.admitted,
            "dead_on_ward": dead & self.admitted & ~self.in_care,
        }

    def among(self, group):
        age, districts = self.city.age, group.districts or self.city.district
        return (group.min_age <= age) & (age <= group.max_age) & np.isin(self.city.district, districts)

    def start(self):
        first, kind = self.scenario.first_cases, self.city.rooms.kind[self.city.rooms.of_person[:, WORK]]
        eligible = self.among(first) & (not first.place_kind or kind == Kind[first.place_kind.upper()])
        self.infect(self.some_of(eligible, self.disease.initial_infections), 0, 0, Kind.IMPORTED)
        for decade, share in enumerate(np.broadcast_to(self.disease.initially_immune, 10)):
            of_age = self.city.age // 10 == decade
            immune = self.some_of(of_age & ~self.had_it, round(share * of_age.sum()))
            self.infected[immune], self.immune_until[immune], self.had_it[immune] = -1, NEVER, True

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
        season = 1 + self.disease.seasonality * np.cos((day - self.disease.season_peak) * 2 * np.pi / 365.25)
        strength = self.strength[sources] * 0.5**halvings * season
        escape, vaccine = self.of_variants("immune_escape", 0), self.health.vaccines.protection(day)
        open_to_some = (states["susceptible"] | states["recovered"] & escape.any()) & among_others
        added_air = self.rules.added_air()
        room_rate = self.rates_by_room(added_air) if added_air.any() else self.room_rate
        let_out, let_in = self.rules.through_masks()
        variants = np.arange(len(escape))[:, None]
        past_immunity = np.where(states["recovered"], escape[:, None] * (self.variant < variants), 1)
        open_to = self.susceptibility * past_immunity * (1 - vaccine * (1 - escape[:, None]))
        hits = []
        stretches = []
        rides = self.rules.habits.rides(plans, self.rules.let_on())
        for riding, hours, plan in zip(rides, HOURS, [*plans, 0 * plans[0]], strict=True):
            stretches += [(self.scenario.places.transit.minutes / 60, TRANSIT, riding), (hours, plan, True)]
        for hours, plan, there in stretches:
            room, at_home = self.city.rooms.of_person[self.everyone, plan], (plan == HOUSE) | (plan == VISIT)
            given = strength * (there * room_rate[room] * np.where(at_home, 1, let_out))[sources]
            taken = open_to * np.where(at_home, 1, let_in)
            targets = np.flatnonzero(open_to_some & there)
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
        self.start()
        for day in range(self.scenario.days):
            self.import_cases(day)
            self.rules.decide(day)
            figures = self.health.act(day) | self.money.figures()
            states = self.states(day)
            usual, allowed, plans = self.rules.plans(day, states)
            self.health.note_who_met(day, plans)
            self.money.settle(day, states, usual, allowed, plans)
            self.meet(day, states, plans)
            today = self.infected == day
            new = np.bincount(self.where_infected[today], minlength=len(Kind))
            self.rows.append(
                {"new_infections": new.sum(), "reinfections": (self.infections[today] > 1).sum(), **figures}
                | {f"infections_{kind.name.lower()}": new[kind] for kind in Kind}
                | {"infections_house": new[Kind.HOUSE] + new[Kind.VISIT]}
                | {name: people.sum() for name, people in states.items()}
            )
        return pd.DataFrame(self.rows)
