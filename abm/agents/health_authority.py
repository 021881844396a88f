"""The health authority, which tests, isolates, traces and quarantines."""

import numpy as np

from abm.agents.built_in import BuiltInOrganization
from abm.agents.testing import choose_whom_to_test, take_samples
from abm.engine.people import LONG_AGO
from abm.kernels.caseload import count_held, count_in_care
from abm.kernels.codes import Flag, Kind, State
from abm.kernels.columns import NEVER
from abm.kernels.tracing import trace
from abm.simulation.responses import obeyed

_IN_CARE = (
    *("quarantined", "quarantined_infected", "quarantined_recovered"),
    *("active_cases", "new_active_cases", "held_silent"),
)
"""The figures of `count_in_care`."""


class HealthAuthority(BuiltInOrganization):
    """After its last day it takes no samples, but results still come and isolations run their course."""

    figures = (
        *("reported_cases", "false_positives", "isolated", "in_isolation_center", "quarantined"),
        *("active_cases", "new_active_cases", "quarantined_infected", "quarantined_recovered"),
    )
    working_figures = {"held_silent": 0}
    people_columns = {
        **dict.fromkeys(("tested_day", "result_day", "confirmed_day", "traced_day"), LONG_AGO),
        **dict.fromkeys(("isolated_until", "quarantined_until"), LONG_AGO),
        "result_is_false": 0,
    }
    _uses_centers: bool | None = None
    """As the flags of those in isolation show. It is not known in a run that was just restored."""

    def act(self) -> None:
        """Do a morning's work."""
        run = self.simulation
        testing = run.current.is_due(run.current.testing, run.day)
        if not testing and "result_day" not in self.engine.notes:
            return
        self._release()
        if testing:
            tested = choose_whom_to_test(self.engine, run.current, run.day)
            take_samples(self.engine, run.current, run.day, tested)
            run.ledger.count_tests(tested)
            self._diagnose_patients()
        self._confirm()
        if run.current.is_due(run.current.tracing, run.day):
            self._trace()
        self._give_orders()

    def _release(self) -> None:
        engine, day = self.engine, self.simulation.day
        isolated = engine.sampler.find(engine.notes["isolated_until"], day)
        engine.set_flag(Flag.CONFIRMED, isolated, False)
        engine.set_flag(Flag.IN_CENTER, isolated, False)
        engine.set_flag(Flag.QUARANTINED, engine.sampler.find(engine.notes["quarantined_until"], day), False)

    def _diagnose_patients(self) -> None:
        """Whoever needs a hospital is recognized there at once, and takes none of the day's tests."""
        engine = self.engine
        patients = engine.sampler.find(engine.people.state, State.WARD, State.INTENSIVE_CARE)
        unknown = patients[engine.notes["confirmed_day"][patients] < engine.people.infected_day[patients]]
        engine.notes["result_day"][unknown] = self.simulation.day
        engine.notes["result_is_false"][unknown] = False

    def _confirm(self) -> None:
        engine, day, testing = self.engine, self.simulation.day, self.simulation.current.testing
        cases = engine.sampler.find(engine.notes["result_day"], day)
        engine.notes["confirmed_day"][cases] = day
        engine.notes["isolated_until"][cases] = day + testing.isolation_days
        engine.notes["quarantined_until"][cases] = 0
        engine.set_flag(Flag.QUARANTINED, cases, False)
        engine.set_flag(Flag.CONFIRMED, cases, True)
        if testing.isolation_center != self._uses_centers:
            self._uses_centers = testing.isolation_center
            isolated = engine.sampler.find(engine.notes["isolated_until"], day + 1, NEVER)
            engine.set_flag(Flag.IN_CENTER, isolated, testing.isolation_center)
        elif testing.isolation_days:
            engine.set_flag(Flag.IN_CENTER, cases, testing.isolation_center)
        false = int(engine.notes["result_is_false"][cases].sum())
        self.journal.write(reported_cases=len(cases), false_positives=false)

    def _trace(self) -> None:
        engine, day, tracing = self.engine, self.simulation.day, self.simulation.current.tracing
        notes, confirmed_day = engine.notes, day - tracing.delay_days
        found = np.zeros(len(Kind))
        found[Kind.HOUSE :] = tracing.work
        found[[Kind.HOUSE, Kind.SCHOOL]] = tracing.house, tracing.school
        columns = notes["confirmed_day"], notes["last_duty"], notes["traced_day"]
        engine.in_parallel(
            lambda thread, cursor: trace(
                engine.city.rooms,
                engine.run_key,
                day,
                confirmed_day,
                found,
                *columns,
                engine.scratch[thread],
                cursor,
            )
        )
        contacts = engine.sampler.find(notes["traced_day"], day)
        contacts = contacts[~engine.has(Flag.CONFIRMED, contacts)]
        notes["quarantined_until"][contacts] = day + tracing.quarantine_days
        engine.set_flag(Flag.QUARANTINED, contacts, True)

    def _give_orders(self) -> None:
        run, settings = self.simulation, self.simulation.current
        isolated, quarantined = (
            count_held(self.engine.people.state, self.engine.notes[until], run.day)
            for until in ("isolated_until", "quarantined_until")
        )
        if isolated:
            run.restrictions.keep_home(
                status="confirmed", compliance=obeyed(settings.testing.compliance, settings)
            )
        if quarantined:
            run.restrictions.keep_home(
                status="quarantined", compliance=obeyed(settings.tracing.compliance, settings)
            )
        self.journal.write(
            isolated=isolated, in_isolation_center=isolated * settings.testing.isolation_center
        )

    def end_day(self) -> None:
        """Count, at the day's end, who is in its care. It knows less than this; the counts are the truth."""
        engine, day = self.engine, self.simulation.day
        if "result_day" not in engine.notes:
            return
        counts = count_in_care(
            engine.people, engine.notes["quarantined_until"], engine.notes["confirmed_day"], day
        )
        self.journal.write(**dict(zip(_IN_CARE, counts, strict=True)))
