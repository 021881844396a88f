"""The hospitals, which share out the city's beds."""

import numpy as np

from abm.agents.built_in import BuiltInOrganization
from abm.engine.people import LONG_AGO
from abm.kernels.codes import Flag, Purpose, State
from abm.simulation.journal import ABSENT


class Hospitals(BuiltInOrganization):
    """A patient keeps their bed, and free ones go by lot. Those without one wait apart, and may die."""

    figures = tuple(
        f"{what}without_{need}" for what in ("", "deaths_") for need in ("ward_bed", "intensive_care")
    )
    working_figures = {"ward_beds": ABSENT, "intensive_care_beds": ABSENT, "deaths_due": 0}
    people_columns = {"bed": 0, "death_due_day": LONG_AGO}

    def act(self) -> None:
        """Give out today's beds."""
        settings, engine = self.simulation.current.hospitals, self.engine
        limits = settings.ward_beds_per_100k, settings.intensive_care_beds_per_100k
        if limits == (None, None) and "bed" not in engine.notes:
            return
        bed = engine.notes["bed"]  # The state for which each patient holds one.
        holders = engine.sampler.find(bed, State.WARD, State.INTENSIVE_CARE)
        bed[holders[engine.people.state[holders] != bed[holders]]] = 0
        self._admit(State.WARD, "ward_bed", limits[0], settings.death_without_ward_bed)
        self._admit(State.INTENSIVE_CARE, "intensive_care", limits[1], settings.death_without_intensive_care)
        if "death_due_day" in engine.notes:  # Expected deaths must not count these people twice.
            due = engine.sampler.find(engine.notes["death_due_day"], self.simulation.day)
            self.journal.write(deaths_due=len(due))

    def _admit(self, state: State, need: str, per_100k: float | None, risk: float) -> None:
        engine, day = self.engine, self.simulation.day
        sampler, bed = engine.sampler, engine.notes["bed"]
        patients = sampler.find(engine.people.state, state)
        beds = len(patients)
        if per_100k is not None:
            beds = self.simulation.current.per_100k(per_100k)
            self.journal.write(**{f"{state.name.lower()}_beds": beds})
        holds = bed[patients] == state
        staying = sampler.ration(Purpose.BED_QUEUE, day, patients[holds], beds)  # Beds can be taken away.
        admitted = sampler.ration(Purpose.BED_QUEUE, day, patients[~holds], beds - len(staying))
        bed[patients] = 0
        bed[np.concatenate([staying, admitted])] = state
        waiting = patients[bed[patients] == 0]
        engine.set_flag(Flag.NO_BED, patients, False)
        engine.set_flag(Flag.NO_BED, waiting, True)
        dying = waiting[sampler.draw(Purpose.NO_BED, day, waiting) < risk]
        if len(dying):
            engine.notes["death_due_day"][dying] = engine.days_of_death(dying)
            engine.settle(dying, State.DEAD, day)
        self.journal.write(
            **{f"without_{need}": len(waiting) - len(dying), f"deaths_without_{need}": len(dying)}
        )
