"""An ensemble's coming weeks, as the quantiles that forecast hubs take."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from abm.inference.ensemble import Ensemble, with_expected_counts
from abm.inference.observations import COLUMNS
from abm.inference.scoring import QUANTILES
from abm.kernels.columns import Array
from abm.scenario.fitted import WEEK_DAYS

# untranslated: the hubs' own names
TARGETS = {"deaths": "wk inc death", "admissions": "wk inc hosp", "cases": "wk inc case"}
UNREPORTED_CASES = "wk inc symptomatic case"  # untranslated: likewise
"""With no data on cases, the share of them that is reported is not known, so all are given."""


def weeks_ahead(ensemble: Ensemble, runs: Sequence[Mapping[str, Array]] | None = None) -> dict[str, Array]:
    """Series → member and coming week → the expected count. `runs` stand in for the members' own."""
    periods, counts, found = ensemble.periods, ensemble.counts(runs), {}
    after = periods["last_day"] - ensemble.last_day
    whole = (
        (after > 0) & (after % WEEK_DAYS == 0) & (periods["last_day"] - periods["first_day"] == WEEK_DAYS - 1)
    )
    days = slice(ensemble.last_day + 1, periods["last_day"].max() + 1)
    for name in TARGETS:
        if name in ensemble.noise:
            found[name] = counts[:, (whole & (periods["series"] == name)).to_numpy()]
        else:
            own_runs = runs or [own.daily for own in ensemble.members]
            daily = np.array([with_expected_counts(own)[COLUMNS[name]][days] for own in own_runs])
            found[name] = daily.reshape(len(daily), -1, WEEK_DAYS).sum(axis=2).clip(0)
    return found


def quantiles_of(ensemble: Ensemble, ahead: Mapping[str, Array], weeks: int) -> dict[str, Array]:
    """Series → week → the `QUANTILES` of its count as it will be reported."""
    noise = ensemble.noise[ensemble.leading]
    return {
        name: np.quantile(ensemble.with_noise(own[:, :weeks], [name] * weeks, noise), QUANTILES, axis=0).T
        for name, own in ahead.items()
    }


def by_target(by_series: Mapping[str, Array], ensemble: Ensemble) -> dict[str, Array]:
    """The same, under the names that the series have in a forecast's table."""
    targets = TARGETS if "cases" in ensemble.noise else TARGETS | {"cases": UNREPORTED_CASES}
    return {targets[name]: own for name, own in by_series.items()}


def hub_table(quantiles: Mapping[str, Array], ensemble: Ensemble) -> pd.DataFrame:
    """From each series' quantiles by week. The week of horizon 1 begins the day after the reference date."""
    scenario, last_day = ensemble.scenario, ensemble.last_day
    rows = [
        (
            target,
            horizon,
            str(scenario.date_of(last_day + horizon * WEEK_DAYS)),
            "quantile",
            level,
            round(value, 2),
        )
        for target, weeks in by_target(quantiles, ensemble).items()
        for horizon, values in enumerate(weeks, 1)
        for level, value in zip(QUANTILES.tolist(), values.tolist(), strict=True)
    ]
    columns = ["target", "horizon", "target_end_date", "output_type", "output_type_id", "value"]
    table = pd.DataFrame(rows, columns=columns)
    table.insert(0, "reference_date", str(scenario.date_of(last_day)))
    return table
