"""The twin's tests, tracing and beds."""

from collections import defaultdict

import numpy as np

from abm.kernels.codes import Kind
from tests.support.twin.habits import WORK
from tests.support.twin.rules import is_due
from tests.support.twin.vaccines import Vaccines

LONG_AGO = -(10**6)


class Health:
    def __init__(self, twin):
        self.twin, self.city, self.scenario, self.rng = twin, twin.city, twin.scenario, twin.rng
        count = self.city.population
        self.tested, self.result, self.confirmed_on, self.traced, self.last_duty = np.full(
            (5, count), LONG_AGO
        )
        self.quarantined_until = np.zeros(count)
        self.in_center, self.in_ward_bed, self.in_care_bed = np.zeros((3, count), dtype=bool)
        self.would_ask = self.rng.random(count) < self.scenario.testing.symptomatic
        self.vaccines = Vaccines(twin, self.supply)
        self.saved_up = defaultdict(self.rng.random)

    def supply(self, what, per_100k):
        """Today's whole tests or doses. The fraction is kept for tomorrow."""
        whole, self.saved_up[what] = divmod(self.saved_up[what] + per_100k * self.city.population / 1e5, 1)
        return int(whole)

    def act(self, day):
        figures = dict.fromkeys(("tests", "reported_cases", "quarantined"), 0)
        if self.scenario.testing.enabled:
            figures |= self.test_and_trace(day, self.twin.states(day))
        if self.scenario.hospitals.ward_beds_per_100k is not None:
            self.give_beds(day, self.twin.states(day))
        return figures | self.vaccines.give(day)

    def confirmed(self, day):
        return day < self.confirmed_on + self.scenario.testing.isolation_days

    def held(self, day):
        """Those who obey an isolation or a quarantine."""
        isolating, quarantining = (
            self.city.defiance / 65536 < self.twin.rules.enforced(order.compliance)
            for order in (self.scenario.testing, self.scenario.tracing)
        )
        return self.confirmed(day) & isolating | (day < self.quarantined_until) & quarantining

    def note_who_met(self, day, plans):
        self.last_duty[(plans == WORK).any(axis=0)] = day

    def share_of_all(self, share):
        count = self.city.population
        return self.rng.permutation(count) < int(share * count + self.rng.random())

    def test_and_trace(self, day, states):
        twin, testing, tracing = self.twin, self.scenario.testing, self.scenario.tracing
        onset = twin.infected + twin.onset
        ill = states["symptomatic"] & (day >= onset + testing.ask_after_days) & (self.tested < onset)
        requests = (
            ill & self.would_ask | self.share_of_all(testing.other_illness),
            (day < self.quarantined_until) & (self.tested <= self.traced) & tracing.test_contacts,
            self.share_of_all(testing.screening),
        )
        at_large = ~states["hospitalized"] & ~states["dead"]
        left = self.supply("tests", testing.tests_per_100k)
        for asking in requests:
            new = (self.tested < day) & (self.result < day) & (self.confirmed_on < day - 30)
            chosen = twin.some_of(asking & at_large & new, left)
            self.tested[chosen], left = day, left - len(chosen)
        who = np.flatnonzero(self.tested == day)
        by_day = dict(enumerate(testing.sensitivity_by_day))
        chance = [by_day.get(since) or testing.false_positives for since in day - twin.infected[who]]
        self.result[who[self.rng.random(len(who)) < chance]] = day + testing.delay_days
        self.result[states["hospitalized"] & (self.confirmed_on < twin.infected)] = day

        cases = self.result == day
        self.confirmed_on[cases], self.quarantined_until[cases] = day, 0
        self.in_center = self.confirmed(day) & testing.isolation_center
        if is_due(tracing, day):
            self.trace(day, day - tracing.delay_days)
        quarantined = (at_large & (day < self.quarantined_until)).sum()
        return {"tests": len(who), "reported_cases": cases.sum(), "quarantined": quarantined}

    def trace(self, day, confirmed_on):
        tracing, city = self.scenario.tracing, self.city
        room, was_there = city.rooms.of_person[:, WORK], self.last_duty >= confirmed_on - 7
        for case in np.flatnonzero(self.confirmed_on == confirmed_on):
            chance = tracing.school if city.rooms.kind[room[case]] == Kind.SCHOOL else tracing.work
            luck = self.rng.random((2, city.population))
            found = (city.house == city.house[case]) & (luck[0] < tracing.house)
            found |= (room == room[case]) & was_there & was_there[case] & (luck[1] < chance)
            self.traced[found] = day
            self.quarantined_until[found & ~self.confirmed(day)] = day + tracing.quarantine_days

    def give_beds(self, day, states):
        own, care = self.scenario.hospitals, states["intensive_care"]
        for needs, has, beds, risk in (
            (
                states["hospitalized"] & ~care,
                self.in_ward_bed,
                own.ward_beds_per_100k,
                own.death_without_ward_bed,
            ),
            (care, self.in_care_bed, own.intensive_care_beds_per_100k, own.death_without_intensive_care),
        ):
            has &= needs
            has[self.twin.some_of(needs & ~has, self.scenario.per_100k(beds) - has.sum())] = True
            self.twin.die(needs & ~has & (self.rng.random(len(has)) < risk), day)
