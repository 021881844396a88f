"""What a run returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from abm.errors import InputError
from abm.results.estimates import COLUMNS, Case, Estimates, difference
from abm.results.outcomes import each_replicate, outcomes_in, outcomes_of_run, signs_of_run
from abm.results.warnings import OLD_MODEL, members_left_out, warnings_of
from abm.scenario.settings import Scenario
from abm.scenario.warnings import scenario_warnings
from abm.translation import in_words, msg
from abm.version import FORMAT

RULE_DAYS_COLUMNS = {
    "replicate": "int64",
    "rule": "object",
    "first_day": "int64",
    "last_day": "int64",
    "compliance": "float64",
}
GROUPINGS = ("district", "age")
OPTIONAL_TABLES = ("infections", "observed", *(f"daily_by_{own}" for own in GROUPINGS))
TABLES = ("daily", "districts", "rule_days", "compliance", *OPTIONAL_TABLES)
_POLICIES: dict[str, str] = {
    own: own
    for own in (
        msg("rules"),
        msg("measures"),
        msg("caution"),
        msg("testing"),
        msg("tracing"),
        msg("vaccination"),
        msg("transfers"),
    )
}
"""The values of `baseline_without` that are also words."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Results:
    """The tables of one or more replicates.

    Attributes:
        scenario: What was run.
        transmissibility: As set, or as solved for `disease.r0`.
        daily: A row for each replicate and day.
        districts: A row for each replicate and district. All of it is numbers; see `district_names`.
        rule_days: A row for each spell of a rule.
        compliance: A row for each day of each rule.
        infections: A row for each infection, if the line list was asked for.
        daily_by_district, daily_by_age: A row for each replicate, day and group, if they were asked for.
        observed: A row for each series and period of the counts that `with_observed` added.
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
    daily_by_district: pd.DataFrame | None = None
    daily_by_age: pd.DataFrame | None = None
    observed: pd.DataFrame | None = None
    baseline: "Results | None" = None
    remarks: tuple[str, ...] = ()

    def __repr__(self) -> str:
        days = self.daily["day"].nunique()
        # untranslated: a repr
        return f"<Results of {self.scenario.name!r}: {self.replicates} replicate(s), {days} days>"

    @property
    def replicates(self) -> int:
        """The number of replicates in the tables."""
        return int(self.daily["replicate"].nunique())

    @property
    def district_names(self) -> pd.Series:
        """Each district's name, by its number."""
        return pd.Series(self.scenario.city.district_labels, name="name", dtype=object).rename_axis(
            "district"
        )

    @property
    def has_groups(self) -> bool:
        """Whether there are series by district or by age."""
        return self.daily_by_district is not None or self.daily_by_age is not None

    @property
    def left_out(self) -> str:
        """What the baseline goes without, in words."""
        dropped = in_words(_POLICIES.get(own, own) for own in dict.fromkeys(self.scenario.baseline_without))
        keeps = self.scenario.is_cautious and "caution" not in self.scenario.baseline_without
        return msg("{policies} (people keep their own caution)", policies=dropped) if keeps else dropped

    @property
    def outcomes(self) -> pd.DataFrame:
        """A row of outcomes for each replicate."""
        return self._runs.reindex(columns=["replicate", *outcomes_in(self.daily)])

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each outcome, over the replicates.

        `median` is the middle run, and `runs_low` and `runs_high` the lowest and the highest. `low` to `high`
        is the 95 % interval of the `mean`.
        """
        if self.daily.empty:
            return pd.DataFrame(float("nan"), pd.Index(outcomes_in(self.daily), name="outcome"), COLUMNS)
        return self.as_case.estimates.table()

    @property
    def averted(self) -> pd.DataFrame:
        """Like `summary`, of the baseline minus this run, replicate by replicate."""
        if self.baseline is None:
            raise InputError(msg("These results have no baseline. Run with baseline=True."))
        return difference(*_in_pairs(self)[::-1]).table().drop(index=["peak_day", "died_out"])

    @property
    def warnings(self) -> list[str]:
        """What a reader of these results should know."""
        found = [*self.remarks, *scenario_warnings(self.scenario)]
        if self.daily.empty:
            return found
        cases: dict[str, Case] = dict(
            zip((msg("the scenario"), msg("the baseline")), cases_in(self), strict=False)
        )
        running, *in_baseline = (case.unfinished() for case in cases.values())
        if running and self.baseline:
            found.append(
                msg(
                    "The epidemic is still running on the last day{where}, so totals are not final and "
                    "infections that were only delayed count as averted. Raise days to see its end.",
                    where=self._in(running),
                )
            )
        elif running:
            found.append(
                msg(
                    "The epidemic is still running on the last day{where}, so totals are not final. Raise "
                    "days to see its end.",
                    where=self._in(running),
                )
            )
        elif any(in_baseline):
            found.append(
                msg(
                    "In the baseline the epidemic is still running on the last day{where}.",
                    where=self._in(in_baseline[0]),
                )
            )
        found += warnings_of(
            cases, msg("scenarios"), {msg("the difference"): added_by(self)} if self.baseline else {}
        )
        found += members_left_out(len(self.scenario.ensemble), self.replicates)
        found += [OLD_MODEL] * (self.scenario.format < FORMAT)
        if (scale := self.scenario.city.scale) > 1 and self.infections is not None:
            found.append(
                msg(
                    "The line list has only the simulated people, each of whom stands for {scale:,}.",
                    scale=scale,
                )
            )
        if self.baseline and self.daily.equals(self.baseline.daily):
            found.append(
                msg(
                    "The baseline equals the scenario: leaving out {policies} changes nothing. To leave out "
                    "something else, set baseline_without.",
                    policies=self.left_out,
                )
            )
        return found

    @property
    def as_case(self) -> Case:
        """The replicates, for their estimates. The baseline has its own."""
        return Case.of(self._runs, outcomes_in(self.daily), self.scenario.has_members)

    @property
    def _runs(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"replicate": at, **outcomes_of_run(own, self.scenario), **signs_of_run(own, self.scenario)}
            for at, own in each_replicate(self.daily)
        )

    def _in(self, count: int) -> str:
        among = msg("in {count:,} of {replicates:,} replicates", count=count, replicates=self.replicates)
        return (" " + among) * (self.replicates > 1)


def cases_in(results: Results) -> list[Case]:
    """The replicates of the scenario and, if there is one, of its baseline."""
    return [own.as_case for own in (results, results.baseline) if own]


def added_by(results: Results) -> Estimates:
    """The scenario less its baseline."""
    return difference(*_in_pairs(results))


def _in_pairs(results: Results) -> list[Case]:
    """Like `cases_in`, of the replicates that both have."""
    assert results.baseline is not None
    both = set(results.daily["replicate"].unique()) & set(results.baseline.daily["replicate"].unique())
    return [_of_only(own, both).as_case for own in (results, results.baseline)]


def _of_only(results: Results, replicates: set[int]) -> Results:
    kept = results.daily["replicate"].isin(replicates)
    return results if kept.all() else replace(results, daily=results.daily[kept])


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
