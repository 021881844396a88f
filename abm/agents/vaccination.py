"""The vaccination campaigns."""

from typing import Any

import numpy as np

from abm.agents.built_in import BuiltInOrganization
from abm.kernels.codes import Job, Kind, Purpose, Slot, State
from abm.kernels.columns import NEVER, Array
from abm.scenario.city import MAX_AGE
from abm.scenario.fields import each_decade
from abm.scenario.health import VaccinationSettings
from abm.scenario.settings import Scenario
from abm.simulation.groups import in_group
from abm.simulation.simulation import Simulation
from abm.state import all_below, require
from abm.translation import msg

_NO_DOSES = np.empty(0, dtype=bool)


class VaccinationCampaign(BuiltInOrganization):
    """Each campaign goes down its own queue. Someone who is ill on their turn keeps their place.

    A booster waits in the columns `booster` and `booster_day`, so that the earlier dose protects until then.

    Attributes:
        given: Named campaign → its doses and boosters so far, once it has been in force.
    """

    saved_attributes = ("given",)
    figures = ("doses", "boosters")
    people_columns = {"booster": 0, "booster_day": NEVER, "first_protected_day": NEVER}

    def __init__(self, model: Any, simulation: Simulation) -> None:
        super().__init__(model, simulation)
        self.given: dict[str, tuple[int, int]] = {}
        # A queue follows from its terms and from who has had a dose, so it is no state of its own.
        self._queues: dict[int, tuple[tuple[object, ...], Array]] = {}
        self.apply_settings(simulation.current)

    def apply_settings(self, settings: Scenario) -> None:
        campaigns = enumerate(settings.all_campaigns.items())
        self._switched_on = [(vaccine, key, own) for vaccine, (key, own) in campaigns if own.enabled]

    def before_first_day(self) -> None:
        """Give the earlier doses, to the most willing first."""
        engine, taken = self.engine, np.float64(0)
        for vaccine, own in enumerate(self.simulation.current.all_campaigns.values()):
            if any(shares := each_decade(own.earlier_doses)):
                share = np.array(shares)[engine.people.age // 10] * in_group(own, engine)
                reluctance = 1 - engine.sampler.draw(Purpose.REFUSAL, 0, np.arange(len(share)))
                who = np.flatnonzero((taken <= reluctance) & (reluctance < taken + share))
                engine.vaccinate(who, vaccine, own.delay_days - own.earlier_doses_days_ago)
                taken = taken + share

    def act(self) -> None:
        """Give today's doses."""
        run, doses = self.simulation, [_NO_DOSES]
        for vaccine, key, own in self._switched_on:
            if run.current.is_due(own, run.day):
                doses.append(self._give(self._called(vaccine, own), vaccine, run.day + own.delay_days))
                if vaccine:
                    so_far, boosters = self.given.get(key, (0, 0))
                    self.given[key] = so_far + len(doses[-1]), boosters + int(doses[-1].sum())
        if "booster_day" in self.engine.notes:
            self._let_boosters_take_effect()
        if len(doses) > 1:
            self.journal.write(doses=sum(map(len, doses)), boosters=sum(map(np.count_nonzero, doses)))

    def remarks(self) -> list[str]:
        """Once the run is over, one for each campaign that found nobody to give a dose or a booster to."""
        run, given = self.simulation, dict(self.given)
        if run.day < run.settings.scenario.days:
            return []
        campaigns = run.current.all_campaigns
        if any(run.current.is_due(campaigns["vaccination"], day) for day in range(run.day)):
            columns = self.journal.columns()
            totals = [int(columns[name].sum()) for name in self.figures]
            doses, boosters = totals - np.sum([(0, 0), *given.values()], axis=0)
            given["vaccination"] = doses, boosters
        return [
            msg(
                "{key} gave no booster in at least one run: nobody willing, of its ages and districts, was "
                "due for one on its days. Check those, and {key}.booster_after_days.",
                key=key,
            )
            if doses
            else msg(
                "{key} gave no dose in at least one run: nobody willing, of its ages and districts, was due "
                "for one on its days. Check those, and {key}.booster_after_days.",
                key=key,
            )
            for key, (doses, boosters) in given.items()
            if campaigns[key].doses_per_100k
            and not (boosters if campaigns[key].booster_after_days else doses)
        ]

    def check(self) -> None:
        campaigns = self.simulation.current.all_campaigns
        require(
            all(key in campaigns and list(map(type, own)) == [int, int] for key, own in self.given.items()),
            "doses",
        )
        if "booster" in self.engine.notes:
            require(
                all_below(self.engine.notes["booster"], len(self.simulation.current.all_campaigns)),
                "boosters",
            )

    def _called(self, vaccine: int, own: VaccinationSettings) -> Array:
        run, engine = self.simulation, self.engine
        terms = own.min_age, own.max_age, own.districts, own.refusal, own.priority, own.booster_after_days
        terms_so_far, queue = self._queues.get(vaccine, ((), np.empty(0)))
        if (now := (*terms, own.first_doses, engine.edits)) != terms_so_far:
            queue = self._line_up(own)
        doses = run.current.in_simulated(own.doses_per_100k)
        left = engine.sampler.quota(Purpose.VACCINE_QUEUE, run.day, doses)
        # Those who have had a dose leave the queue only if they will never be due again.
        rest = queue if own.booster_after_days is None else queue[self._is_due(own, queue)]
        called, postponed = [queue[:0]], []
        while left and len(rest):
            turn, rest = rest[:left], rest[left:]
            turn = turn[self._is_due(own, turn)]
            state = engine.people.state[turn]
            well = (state < State.SYMPTOMATIC) | (state == State.RECOVERED)
            called.append(turn[well])
            postponed.append(turn[~well & (state != State.DEAD)])
            left -= len(called[-1])
        if own.booster_after_days is None:
            queue = np.concatenate([*postponed, rest]) if any(map(len, postponed)) else rest
        self._queues[vaccine] = now, queue
        return np.concatenate(called)

    def _is_due(self, own: VaccinationSettings, who: Array) -> Array:
        people, notes = self.engine.people, self.engine.notes
        protected = people.protected_day[who]
        due = (protected == NEVER) & own.first_doses
        if own.booster_after_days is not None:
            delays = np.array([each.delay_days for each in self.simulation.current.all_campaigns.values()])
            dosed = protected - delays[people.vaccine[who]]
            waiting = notes["booster_day"][who] != NEVER
            due |= (self.simulation.day - dosed >= own.booster_after_days) & ~waiting
        return np.asarray(due)

    def _give(self, who: Array, vaccine: int, protected_day: int) -> Array:
        """Returns whether each dose is a booster."""
        again = self.engine.people.protected_day[who] != NEVER
        if not again.all():
            self.engine.vaccinate(who[~again], vaccine, protected_day)
        if again.any():
            self.engine.notes["booster"][who[again]] = vaccine
            self.engine.notes["booster_day"][who[again]] = protected_day
        return np.asarray(again)

    def _let_boosters_take_effect(self) -> None:
        engine, notes, day = self.engine, self.engine.notes, self.simulation.day
        if len(who := engine.sampler.find(notes["booster_day"], day)):
            first = notes["first_protected_day"]
            first[who] = np.minimum(first[who], np.minimum(engine.people.protected_day[who], day))
            engine.vaccinate(who, notes["booster"][who], day)
            notes["booster_day"][who] = NEVER

    def _line_up(self, own: VaccinationSettings) -> Array:
        engine, people = self.engine, self.engine.people
        who = np.flatnonzero(in_group(own, engine))
        who = who[engine.sampler.draw(Purpose.REFUSAL, 0, who) >= own.refusal]
        rank = np.zeros(len(who))
        for priority in dict.fromkeys(own.priority):
            if priority == "age":
                rank = rank * (MAX_AGE + 1) + (MAX_AGE - people.age[who])
            else:
                rank = rank * 2 + ~self._is(priority, who)
        return np.asarray(who[np.argsort(rank + engine.sampler.draw(Purpose.VACCINE_QUEUE, 0, who))])

    def _is(self, priority: str, who: Array) -> Array:
        people, rooms = self.engine.people, self.simulation.city.rooms
        if priority == "chronic":
            return np.asarray(people.chronic[who])
        if priority == "hospital_staff":
            return np.asarray(rooms.kind[rooms.of_person[who, Slot.WORK]] == Kind.HOSPITAL)
        return np.asarray(people.job[who] == Job[priority.upper()])
