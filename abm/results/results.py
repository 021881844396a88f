"""What a run returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from abm.errors import InputError
from abm.results.outcomes import OUTCOMES, far_apart, mean_with_interval, outcomes_of, still_running
from abm.scenario.cautions import cautions
from abm.scenario.settings import Scenario

RULE_DAYS_COLUMNS = {
    "replicate": "int64",
    "rule": "object",
    "first_day": "int64",
    "last_day": "int64",
    "compliance": "float64",
}
TABLES = ("daily", "districts", "rule_days", "compliance", "infections")
_LEAST_DEATHS = 25
_AVERTABLE = [outcome for outcome in OUTCOMES if outcome != "peak_day"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Results:
    """The tables of one or more replicates.

    Attributes:
        scenario: What was run.
        transmissibility: As set, or as solved for `disease.r0`.
        daily: A row for each replicate and day.
        districts: A row for each replicate and district.
        rule_days: A row for each spell of a rule.
        compliance: A row for each day of each rule.
        infections: A row for each infection, if the line list was asked for.
        baseline: The same replicates with none of the scenario's `baseline_without`, if they were asked for.
        remarks: How the run departed from its scenario, such as by being interrupted.
    """

    scenario: Scenario
    transmissibility: float
    daily: pd.DataFrame
    districts: pd.DataFrame
    rule_days: pd.DataFrame
    compliance: pd.DataFrame
    infections: pd.DataFrame | None = None
    baseline: "Results | None" = None
    remarks: tuple[str, ...] = ()

    def __repr__(self) -> str:
        days = self.daily["day"].nunique()
        return f"<Results of {self.scenario.name!r}: {self.replicates} replicate(s), {days} days>"

    @property
    def replicates(self) -> int:
        """The number of replicates in the tables."""
        return int(self.daily["replicate"].nunique())

    @property
    def left_out(self) -> str:
        """What the baseline goes without, in words."""
        *others, last = dict.fromkeys(self.scenario.baseline_without)
        return f"{', '.join(others)} and {last}" if others else last

    @property
    def outcomes(self) -> pd.DataFrame:
        """A row of outcomes for each replicate."""
        return outcomes_of(self.daily, self.scenario.city.population)

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each outcome: its `mean` over replicates, with a 95 % interval from `low` to `high`."""
        return mean_with_interval(self.outcomes.set_index("replicate"), bool(self.scenario.ensemble))

    @property
    def averted(self) -> pd.DataFrame:
        """Like `summary`, of the baseline minus this run, replicate by replicate."""
        if self.baseline is None:
            raise InputError("These results have no baseline. Run with baseline=True.")
        with_rules, without = (
            run.outcomes.set_index("replicate")[_AVERTABLE] for run in (self, self.baseline)
        )
        return mean_with_interval(without - with_rules, bool(self.scenario.ensemble))

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know."""
        found = [*self.remarks, *cautions(self.scenario)]
        if self.scenario.disease.recovery:
            if running := still_running(self.daily):
                delayed = " and infections that were only delayed count as averted" if self.baseline else ""
                found.append(
                    f"The epidemic is still running on the last day{self._in(running)}, so totals are not "
                    f"final{delayed}. Raise days to see its end."
                )
            elif self.baseline and (running := still_running(self.baseline.daily)):
                found.append(
                    f"In the baseline the epidemic is still running on the last day{self._in(running)}."
                )
        infections = self.outcomes["infections"]
        if far_apart(infections, self.scenario.city.population):
            found.append(
                f"Chance decides much here: replicates range from {infections.min():,} to "
                f"{infections.max():,} infections, so few may be near the mean."
            )
        found += self._of_sample()
        if self.baseline and self.daily.equals(self.baseline.daily):
            found.append(
                f"The baseline equals the scenario: leaving out {self.left_out} changes nothing. "
                "To leave out something else, set baseline_without."
            )
        return found

    def _of_sample(self) -> list[str]:
        scale = self.scenario.city.scale
        deaths = int(self.outcomes["deaths"].sum()) // scale
        found = []
        if scale > 1 and deaths < _LEAST_DEATHS and self.scenario.disease.recovery:
            found.append(
                f"city.scale is {scale:,}, which is too coarse for deaths: they rest on {deaths} "
                "simulated ones. Lower it, or add replicates."
            )
        if scale > 1 and self.infections is not None:
            found.append(f"The line list has only the simulated people, each of whom stands for {scale:,}.")
        return found

    def _in(self, count: int) -> str:
        return f" in {count} of {self.replicates} replicates" if self.replicates > 1 else ""


def combine(runs: Sequence[Results]) -> Results:
    """The results of several replicates of one scenario, as one."""
    tables = {
        name: pd.concat([getattr(run, name) for run in runs], ignore_index=True)
        for name in TABLES
        if getattr(runs[0], name) is not None
    }
    remarks = tuple(dict.fromkeys(remark for run in runs for remark in run.remarks))
    baselines = [run.baseline for run in runs if run.baseline is not None]
    return replace(runs[0], **tables, remarks=remarks, baseline=combine(baselines) if baselines else None)
