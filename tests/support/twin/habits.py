"""What the twin's people do of themselves: their usual day, gatherings, made-up trips, caution and rides."""

import numpy as np

from abm.engine.timetable import gathering_chances, trip_chances
from abm.kernels.codes import Job

HOUSE, WORK, SHOP, LEISURE, OPEN, VISIT, TRANSIT = range(7)


class Habits:
    def __init__(self, twin):
        self.twin, self.city, self.scenario, self.rng = twin, twin.city, twin.scenario, twin.rng
        city, chances = self.city, trip_chances(self.scenario.behavior, self.city)
        self.gathering_chances = gathering_chances(self.scenario.behavior, city)
        self.chances = np.ascontiguousarray(chances.cumsum(axis=3)[:, city.routine].transpose(0, 3, 2, 1))
        _, self.circle, self.members = np.unique(
            city.rooms.of_person[:, VISIT], return_inverse=True, return_counts=True
        )
        self.position = np.zeros(city.population, dtype=int)
        for circle, members in enumerate(self.members):
            self.position[self.circle == circle] = range(members)
        self.put_off = np.zeros((4, city.population), dtype=bool)

    def usual(self, day):
        weekday, circles = self.scenario.date_of(day).weekday(), len(self.members)
        passed = (self.rng.random((4, self.city.population)) >= self.chances[weekday]).sum(axis=0)
        plans = np.where(passed == 4, HOUSE, passed + 1)
        size = 4 + np.floor((self.members - 3).clip(0) * self.rng.random(circles) ** 2)
        first = self.rng.integers(self.members)
        self.guests_before = (self.position - first[self.circle]) % self.members[self.circle]
        asked, luck = self.guests_before < size[self.circle], self.rng.random((4, circles))[:, self.circle]
        usual, spare = self.gathering_chances[:, weekday, :, None]
        self.asked_in_place_of_leisure = asked & (usual <= luck) & (luck < usual + spare)
        return np.where((plans == HOUSE) & asked & (luck < usual), VISIT, plans)

    def by_chance(self, share):
        return self.rng.random(self.city.population) < share

    def make_up(self, usual, plans, barred, out_of_turn):
        """Add to the plans. `barred` says of each kind of outing when a person may not make it."""
        behavior = self.scenario.behavior
        lost = np.where(plans == HOUSE, usual, HOUSE)
        needed, shut_all_day = (lost == SHOP) | self.put_off, barred[SHOP].all(axis=0)
        self.put_off = needed & shut_all_day & out_of_turn
        for person in np.flatnonzero(
            needed.any(axis=0) & ~shut_all_day & self.by_chance(behavior.made_up_shopping)
        ):
            possible = np.flatnonzero((plans[:, person] == HOUSE) & ~barred[SHOP][:, person])
            earlier = possible[possible <= needed[:, person].argmax()]
            plans[earlier[-1:] if len(earlier) else possible[:1], person] = SHOP
        visit = self.asked_in_place_of_leisure & barred[LEISURE] & self.dares(LEISURE) & ~barred[VISIT]
        plans[(plans == HOUSE) & visit] = VISIT
        outdoors = np.isin(lost, (LEISURE, VISIT)) & self.dares(lost) & ~barred[OPEN]
        outdoors &= self.by_chance(behavior.made_up_outdoors)
        plans[(plans == HOUSE) & outdoors] = OPEN

    def take_fright(self, fear):
        self.wariness = self.rng.random((4, self.city.population)) * (1 + fear)

    def dares(self, trips):
        caution = self.scenario.caution
        return (
            self.wariness
            < np.array([np.inf, np.inf, caution.shop, caution.leisure, caution.open, caution.visit])[trips]
        )

    def give_up(self, plans):
        caution, job = self.scenario.caution, self.city.job
        plans[~self.dares(plans)] = HOUSE
        staying = np.where(job == Job.PUPIL, 1 - caution.school, 0.0)
        left = (1 - caution.work) * (job > Job.PUPIL).sum()
        for own in (Job.REMOTE, Job.ORDINARY, Job.INFORMAL, Job.ESSENTIAL):
            staying[job == own] = left / (count := (job == own).sum())
            left -= count
        plans[(plans == WORK) & self.by_chance(staying)] = HOUSE

    def rides(self, plans, let_on):
        """Period, the night included, and person → whether they come to it by public transport."""
        far = np.where(np.isin(plans, (WORK, LEISURE, VISIT)), plans, HOUSE)
        riders = self.city.rooms.of_person[:, TRANSIT] != self.city.house
        riders &= let_on & self.by_chance(self.scenario.caution.transit)
        return (np.diff(far, axis=0, prepend=HOUSE, append=HOUSE) != 0) & riders
