"""The vaccination campaign."""

from typing import Any

import numpy as np

from abm.agents.built_in import BuiltInOrganization
from abm.kernels.codes import Job, Kind, Purpose, Slot, State
from abm.kernels.columns import NEVER, Array
from abm.scenario.city import MAX_AGE
from abm.simulation.simulation import Simulation


class VaccinationCampaign(BuiltInOrganization):
    """It goes down one queue. Someone who is ill on their turn keeps their place until they are well."""

    figures = ("doses",)

    def __init__(self, model: Any, simulation: Simulation) -> None:
        super().__init__(model, simulation)
        # The queue follows from these terms and from who has had a dose, so it is no state of its own.
        self._terms: tuple[object, ...] = ()
        self._queue = np.empty(0, dtype=np.int64)

    def act(self) -> None:
        """Give today's doses."""
        run, engine, settings = self.simulation, self.engine, self.simulation.current.vaccination
        if not run.current.is_due(settings, run.day):
            return
        terms = settings.min_age, settings.refusal, settings.priority, engine.edits
        queue, self._terms = self._queue if terms == self._terms else self._line_up(), terms
        doses = engine.sampler.quota(
            Purpose.VACCINE_QUEUE, run.day, run.current.in_simulated(settings.doses_per_100k)
        )
        left, postponed = doses, []
        while left and len(queue):
            called, queue = queue[:left], queue[left:]
            state = engine.people.state[called]
            well = (state < State.SYMPTOMATIC) | (state == State.RECOVERED)
            engine.vaccinate(called[well], run.day + settings.delay_days)
            postponed.append(called[~well & (state != State.DEAD)])
            left -= int(np.count_nonzero(well))
        self._queue = np.concatenate([*postponed, queue]) if any(map(len, postponed)) else queue
        self.journal.write(doses=doses - left)

    def _line_up(self) -> Array:
        engine, settings = self.engine, self.simulation.current.vaccination
        people = engine.people
        who = np.flatnonzero((people.age >= settings.min_age) & (people.protected_day == NEVER))
        who = who[engine.sampler.draw(Purpose.REFUSAL, 0, who) >= settings.refusal]
        rank = np.zeros(len(who))
        for priority in dict.fromkeys(settings.priority):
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
