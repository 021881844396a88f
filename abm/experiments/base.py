"""What every experiment does around its runs: warn of its design first, and write its result last."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from pathlib import Path
from typing import Any, Self

import pandas as pd

from abm.execution.cells import Cell, Wanted, with_values
from abm.execution.options import Options
from abm.execution.run_tables import daily_series
from abm.execution.runner import Runner
from abm.execution.store import stored_format, write_experiment
from abm.experiments.result import Experiment
from abm.experiments.warnings import canceled_by_r0, common_warnings, overridden
from abm.results.warnings import OLD_MODEL, members_left_out
from abm.scenario.files import ScenarioSource, read_scenario
from abm.scenario.settings import Scenario
from abm.translation import in_words, joined, msg, nmsg
from abm.version import FORMAT

_LONGEST_TITLE = 200
_COSTS_LEFT_OUT = msg(
    "costs.enabled is false in some runs, so the days confined and the work, income and school lost are left "
    "out for all. To compare them, set it to true in every run."
)


class ExperimentRunner(Runner):
    """A runner that can `check_design`, and `finish` with an `Experiment`."""

    @classmethod
    def varying(
        cls, kind: str, base: Scenario, keys: Iterable[str], options: Mapping[str, Any], **more: Any
    ) -> Self:
        """For cells that are values of these settings, over one scenario."""
        return cls(kind, {"": base}, partial(with_values, base), keys, Options.of(options), **more)

    @property
    def of_ensemble(self) -> bool:
        """Whether intervals are to span an ensemble's members."""
        return any(own.has_members for own in self._scenarios.values())

    def check_design(self, cells: Sequence[Cell], probes: bool = False) -> None:
        """`check` the cells of a runner that is `varying`, and warn of what any of them has in vain.

        `probes` are the trials of a search, in some of which a setting is meant to have no effect.
        """
        of_r0: list[str] = []

        def scenarios() -> Iterator[Scenario]:
            for scenario in self._checked(cells):
                if not of_r0:
                    of_r0.extend(canceled_by_r0(scenario, self._keys))
                yield scenario

        found = common_warnings(cells, scenarios(), () if probes else self._keys, not probes)
        self.warn(*found, *of_r0, *overridden(self._scenarios[""], self._keys))

    def finish(
        self,
        wanted: Wanted,
        tables: dict[str, pd.DataFrame],
        facts: dict[str, Any],
        texts: Mapping[str, str] | None = None,
    ) -> Experiment:
        """Write the tables. `runs` must be among them, as the `table` of `wanted`."""
        runs, failures = tables["runs"], self._failure_table()
        if self._failures:
            failed = nmsg(
                "{count:,} run failed and is left out.",
                "{count:,} runs failed and are left out.",
                len(failures),
            )
            self.warn(failed + " " + self._first_failure())
        counting = (self._scenario_of(cell).costs.enabled for cell, _ in wanted)
        if self._costs and "confined_days" not in runs and any(counting):
            self.warnings.append(_COSTS_LEFT_OUT)
        members = max(len(own.ensemble) for own in self._scenarios.values())
        self.warnings += members_left_out(members, runs["replicate"].nunique())
        if len(versions := sorted(self._log.versions)) > 1:
            self.warnings.append(
                msg("The runs were made by different versions: {versions}.", versions=joined(", ", versions))
            )
        if any(own.format < FORMAT for own in self._scenarios.values()):
            self.warnings.append(OLD_MODEL)
        if self._options.setup:
            self.warnings.append(
                msg("Python code set these runs up, so their settings alone do not repeat them.")
            )
        tables = {name: own.reset_index(drop=True) for name, own in (tables | {"failures": failures}).items()}
        names = [own.name for own in self._scenarios.values()]
        title = _title_of(names if len(set(names)) == len(names) else list(self._scenarios))
        facts = {"varied": self._keys, "simulated": self._done, "ensemble": self.of_ensemble, **facts}
        if self.of_ensemble:
            facts["doubted"] = max((own.doubted for own in self._scenarios.values()), key=len)
        if any(own.city.is_generated for own in self._scenarios.values()):
            facts["generated_districts"] = True
        about = {"kind": self._kind, "name": title, "facts": facts, "warnings": self.warnings}
        daily = daily_series(self._log, wanted, self._keys, runs, self._scenarios)
        write_experiment(self._work, about, tables, daily, texts or {})
        return Experiment(self._kind, title, tables, facts, self.warnings, self.folder, self._aside)


def _title_of(names: Sequence[str]) -> str:
    title = reduce(lambda others, last: in_words([others, last]), names)
    return title if len(title) <= _LONGEST_TITLE else title[:_LONGEST_TITLE]


def best_of_a_fit(scenario: Scenario, reason: str) -> tuple[Scenario, list[str]]:
    """Without its ensemble, if that is a calibration's; and a warning that gives the reason."""
    if not scenario.ensemble or scenario.fitted.last_day is None:
        return scenario, []
    return read_scenario(scenario, {"ensemble": []}), [
        msg(
            "Only the calibration's best values are run, and not its ensemble, since {reason}. So the "
            "results leave out the doubt of the fit.",
            reason=reason,
        )
    ]


def scenario_to_run(source: ScenarioSource, options: Mapping[str, Any], name: str = "") -> Scenario:
    """If it states no format, it takes that of any runs in `out`, so as to go on with them."""
    scenario, own = read_scenario(source), Options.of(options)
    if own.out is None or own.overwrite or "format" in scenario.model_fields_set:
        return scenario
    stored = stored_format(Path(own.out).expanduser(), name)
    if stored in (None, scenario.format):
        return scenario
    return read_scenario(scenario, {"format": stored})
