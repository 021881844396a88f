"""What in a calibration should not be trusted. Each function gives a sentence for each thing."""

from collections.abc import Mapping

import pandas as pd

from abm.inference.fit_tables import of_scores
from abm.inference.observations import NEW_COUNTS, Observations
from abm.inference.series_names import named
from abm.kernels.columns import Array
from abm.results.outcomes import at_large_of
from abm.scenario.settings import Scenario
from abm.translation import msg

_HARDLY_NARROWED, _LARGE_EXCESS = 0.75, 2
_OFTEN, _SMALL_OUTBREAK = 0.05, 100
_LEAST_SIMULATED = 25


def of_fit(parameters: pd.DataFrame, scores: pd.DataFrame, curves: pd.DataFrame, excess: float) -> list[str]:
    """From its tables, and the factor on the variance that its misfit needed."""
    settings = parameters["setting"]
    found = {
        msg("The data say little of {settings}: the prior ranges set the result."): settings[
            parameters["width"] > _HARDLY_NARROWED
        ],
        msg("At an end of its range, so widen that or doubt the scenario: {settings}."): settings[
            parameters["at_an_end"]
        ],
    }
    return (
        [msg(text, settings=", ".join(own)) for text, own in found.items() if len(own)]
        + of_scores(scores, curves)
        + [
            msg(
                "The data stray {factor:.1f} times as far from the best fit as noise and chance allow, so "
                "the intervals were widened. The scenario may lack something that happened.",
                factor=excess**0.5,
            )
        ]
        * (excess > _LARGE_EXCESS)
    )


def of_rough_days(series: list[str]) -> list[str]:
    """For those that jump far more from day to day than the noise allows."""
    return [
        msg(
            "The {series} jump from day to day far more than noise allows, as with weekends or backlogs. The "
            "fit was widened, but it may run too low, and its intervals may be too narrow. Fit four weeks or "
            "more of new counts, which are then compared by week.",
            series=named(*series),
        )
    ] * bool(series)


def ended_by_chance(daily: Mapping[str, Array], last_day: int, scale: int) -> bool:
    """Whether nobody can infect on that day, after an outbreak so small that chance decided its end."""
    small = daily["new_infections"][: last_day + 1].sum() < _SMALL_OUTBREAK * scale
    return bool(small and not at_large_of(daily)[last_day])


def of_dying_out(share: float, scenario: Scenario) -> list[str]:
    """From the share that `ended_by_chance` of the runs on which the last emulator rests."""
    mend = (
        msg("Lower city.scale, or start the scenario later, with more infections.")
        if scenario.city.scale > 1
        else msg("If yours took off, start the scenario later, with more infections.")
    )
    return [
        msg(
            "The epidemic died out in {share:.0%} of the runs near the fit. The fit takes runs to scatter "
            "around one curve, so its intervals may be too narrow.",
            share=share,
        )
        + " "
        + mend
    ] * (share >= _OFTEN)


def of_sample(observations: Observations, scale: int) -> list[str]:
    """For each series that is taken as whole, but has too few events for a sample to follow."""
    fitted = observations.periods[~observations.periods["held_out"]]
    simulated = fitted.groupby("series", sort=False)["observed"].sum() / scale
    return [
        msg(
            "city.scale is {scale:,}, which is too coarse for {series}: the {fitted:,.0f} that are fitted "
            "come to {count:.2g} simulated ones, so the intervals may be too narrow. Lower it.",
            scale=scale,
            series=named(name),
            fitted=count * scale,
            count=count,
        )
        for name, count in simulated.items()
        if scale > 1 and name in NEW_COUNTS and name != "cases" and count < _LEAST_SIMULATED
    ]
