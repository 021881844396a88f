"""What a policy costs, and who bears that, in a sentence or three."""

from collections.abc import Mapping

import numpy as np

from abm.reports.numbers import change_cell, change_in_words, mean_cell
from abm.reports.sections import sentences
from abm.results.estimates import Estimates
from abm.results.results import Results
from abm.scenario.city import CitySettings
from abm.translation import msg, tr, written

NOT_COUNTED = msg("Costs were not counted.")
_TOTALS = {
    "work_days_lost": msg("Work days lost: {days}."),
    "school_days_lost": msg("School days lost: {days}."),
}
_THIRDS = ("income_lost_in_own_days_deprived", "income_lost_in_own_days_well_off")


def costs_in_words(
    estimates: Estimates, city: CitySettings, is_change: bool, pay_lost: Mapping[str, float] | None = None
) -> str:
    """An experiment's estimates have the pay lost by third. A run's is given as `pay_lost`."""
    if "work_days_lost" not in estimates:
        return tr(NOT_COUNTED)
    cells = {name: (change_cell if is_change else mean_cell)(estimates[name], name) for name in _TOTALS}
    totals = [tr(_TOTALS[name], days=own.figure or str(own)) for name, own in cells.items()]
    days = [(pay_lost[name] if pay_lost else estimates[name].mean) for name in _THIRDS]
    if (
        not _differs_in_deprivation(city)
        or max(map(abs, days)) < 0.05
        or estimates["income_lost"].mean_misleads
    ):
        return sentences(*totals)
    if is_change and estimates["income_lost"].may_be_chance:
        return sentences(*totals)
    figures = [written(own, "z,.1f") for own in days]
    poorest, richest = (change_in_words(own, own, own).figure if is_change else own for own in figures)
    return sentences(
        *totals,
        tr(
            "Days of pay that a worker loses: {poorest} in the most deprived districts, and {richest} in the "
            "least deprived.",
            poorest=poorest,
            richest=richest,
        ),
    )


def pay_lost_in(results: Results) -> dict[str, float]:
    """As an experiment counts it, in the most and the least deprived third; less that of any baseline."""
    if "income_lost" not in results.districts:
        return {}
    means = results.districts.groupby("district").mean().sort_values("deprivation", kind="stable")
    third = max(round(len(means) / 3), 1)
    days = np.array(
        [
            own["income_lost"].sum() / (own["usual_income"].sum() or 1)
            for own in (means[-third:], means[:third])
        ]
    )
    if results.baseline:
        days -= list(pay_lost_in(results.baseline).values())
    return dict(zip(_THIRDS, days.tolist(), strict=True))


def _differs_in_deprivation(city: CitySettings) -> bool:
    given = set(city.district_deprivation)
    return city.n_districts > 1 and (len(given) > 1 if given else city.inequality > 0)
