"""The vaccination campaign."""

from typing import TYPE_CHECKING

import numpy as np

from abm.agents.organizations import StateOrganization
from abm.kernels.codes import Job, Kind, Purpose, Slot, State
from abm.kernels.columns import NEVER, Array
from abm.scenario.city import MAX_AGE

if TYPE_CHECKING:
    from abm.model import CityModel


class VaccinationCampaign(StateOrganization):
    """It goes down one queue. Someone who is ill on their turn keeps their place until they are well."""

    def __init__(self, model: "CityModel") -> None:
        super().__init__(model)
        self._queue: Array | None = None

    def step(self) -> None:
        """Give today's doses."""
        model, engine, settings = self.model, self.model._engine, self.model.current.vaccination
        if not model.current.is_due(settings, model.day):
            return
        queue = self._line_up() if self._queue is None else self._queue
        doses = engine.sampler.quota(
            Purpose.VACCINE_QUEUE, model.day, model.current.in_simulated(settings.doses_per_100k)
        )
        left, postponed = doses, []
        while left and len(queue):
            called, queue = queue[:left], queue[left:]
            state = engine.people.state[called]
            well = (state < State.SYMPTOMATIC) | (state == State.RECOVERED)
            engine.vaccinate(called[well], model.day + settings.delay_days)
            postponed.append(called[~well & (state != State.DEAD)])
            left -= int(np.count_nonzero(well))
        self._queue = np.concatenate([*postponed, queue]) if any(map(len, postponed)) else queue
        model._journal.write(doses=doses - left)

    def _forget_queue(self) -> None:
        """It follows from the settings and from who people are, so it is made anew when those change."""
        self._queue = None

    def _line_up(self) -> Array:
        engine, settings = self.model._engine, self.model.current.vaccination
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
        people, rooms = self.model._engine.people, self.model.city.rooms
        if priority == "chronic":
            return np.asarray(people.chronic[who])
        if priority == "hospital_staff":
            return np.asarray(rooms.kind[rooms.of_person[who, Slot.WORK]] == Kind.HOSPITAL)
        return np.asarray(people.job[who] == Job[priority.upper()])
