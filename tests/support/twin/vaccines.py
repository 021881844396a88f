"""The twin's campaigns."""

import numpy as np

from tests.support.twin.rules import is_due

NEVER = 10**6


class Vaccines:
    def __init__(self, twin, supply):
        self.twin, self.city, self.supply = twin, twin.city, supply
        self.campaigns, count = list(twin.scenario.all_campaigns.values()), twin.city.population
        self.willingness = twin.rng.random(count)
        # Of the dose that protects, and of the latest, which may be yet to.
        self.protected_from, self.dosed, self.next_from = np.full((3, count), NEVER)
        self.vaccine, self.next_vaccine = np.zeros((2, count), dtype=int)
        taken = 0
        for number, own in enumerate(self.campaigns):
            share = np.broadcast_to(own.earlier_doses, 10)[self.city.age // 10] * twin.among(own)
            who = (1 - self.willingness >= taken) & (1 - self.willingness < taken + share)
            self.dose(who, number, -own.earlier_doses_days_ago)
            taken = taken + share
        self.take_effect(0)

    def dose(self, who, number, day):
        self.dosed[who], self.next_vaccine[who] = day, number
        self.next_from[who] = day + self.campaigns[number].delay_days

    def take_effect(self, day):
        now = self.next_from <= day
        self.protected_from[now], self.vaccine[now] = self.next_from[now], self.next_vaccine[now]

    def give(self, day):
        doses = boosters = 0
        for number, own in enumerate(self.campaigns):
            if not is_due(own, day):
                continue
            assert own.priority == ("age",), "The twin vaccinates the oldest first."
            states = self.twin.states(day)
            well = ~(states["symptomatic"] | states["hospitalized"] | states["dead"])
            due = (self.dosed == NEVER) & own.first_doses | (
                day - self.dosed >= (own.booster_after_days or NEVER)
            )
            queue = self.twin.some_of(
                well & due & self.twin.among(own) & (self.willingness >= own.refusal), len(well)
            )
            called = queue[np.argsort(-self.city.age[queue].astype(int), kind="stable")]
            called = called[: self.supply(number, own.doses_per_100k)]
            doses, boosters = doses + len(called), boosters + (self.dosed[called] != NEVER).sum()
            self.dose(called, number, day)
        self.take_effect(day)
        return {"doses": doses, "boosters": boosters}

    def of_each(self, name):
        return np.array([getattr(own, name) or 0 for own in self.campaigns])[self.vaccine]

    def protection(self, day):
        since, half_life = day - self.protected_from, self.of_each("half_life_days")
        left = 0.5 ** (np.maximum(since, 0) / np.where(half_life, half_life, np.inf))
        return self.of_each("against_infection") * left * (since >= 0)

    def severity(self, who, day, escape):
        once_infected = (1 - self.of_each("against_severe")[who]) / (
            1 - self.protection(day)[who] * (1 - escape)
        )
        return np.where(self.protected_from[who] <= day, once_infected, 1)
