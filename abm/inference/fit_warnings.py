"""What the reader of a calibration or a forecast should know of its ensemble."""

import datetime as dt

import numpy as np
import pandas as pd

from abm.execution.cells import with_values
from abm.inference import implied
from abm.inference.ensemble import Ensemble
from abm.inference.findings import levels_of
from abm.inference.members import IMPORTS
from abm.inference.series_names import named
from abm.inference.severity import Severity
from abm.scenario.fitted import HIGHEST_LEVEL, WEEK_DAYS
from abm.scenario.warnings import scenario_warnings
from abm.translation import msg

_LARGE_DRIFT, _HIGH_LEVEL, _FEW_SIMULATED = 1.6, 2.0, 3
_RECENT_WEEKS, _FOLLOWED, _LATE_WEEKS = 6, 0.6, 6


def out_of_reach(ensemble: Ensemble) -> list[str]:
    """A sentence, if even the highest level gives most members far too few infections in the last weeks."""
    short = []
    for own in ensemble.members:
        aimed, had = (weeks[-_RECENT_WEEKS:].sum() for weeks in own.followed(ensemble.scenario.city.scale))
        levels = own.levels[: len(own.course.infections)][-_RECENT_WEEKS:]
        short.append(max(levels) >= HIGHEST_LEVEL and had < _FOLLOWED * aimed)
    return [
        msg(
            "The city cannot have as many {series} as the last weeks of the data, even with people "
            "{highest_level:g} times as close as at the start. Most likely a rule is too strict: one with no "
            "compliance is obeyed by everyone, and one with no last_day never ends. Or the scenario lacks a "
            "variant, or the loss of immunity.",
            series=named(ensemble.leading),
            highest_level=HIGHEST_LEVEL,
        )
    ] * bool(np.mean(short) > 0.5)


def warnings_of(ensemble: Ensemble, table: pd.DataFrame, curves: pd.DataFrame) -> list[str]:
    """`table` is what it implies."""
    surveys = ensemble.surveys
    scenario, members, leading = ensemble.scenario, ensemble.members, ensemble.leading
    infected = implied.with_antibodies((own.daily for own in members), scenario)
    best = ensemble.best_scenario
    within = with_values(best, {"days": ensemble.last_day + 1, "fitted.last_day": ensemble.last_day})
    of_sample = [own for own in scenario_warnings(within) if own.startswith("city.scale")]
    if IMPORTS in members[0].values:  # The fit's own are meant to be few.
        of_sample = [own for own in of_sample if IMPORTS not in own]
    return [
        *(own + " " + msg("Do not use this fit.") for own in out_of_reach(ensemble)),
        *_of_severity(ensemble),
        *_of_the_ends(ensemble, curves),
        *implied.of_open_severity(table, scenario, leading, bool(surveys)),
        *implied.of_surveys(surveys, infected, scenario),
        *_of_levels(ensemble),
        *_of_drift(ensemble),
        *_of_dying_out(ensemble),
        *of_sample,
    ]


def _of_levels(ensemble: Ensemble) -> list[str]:
    scenario, course, levels = ensemble.scenario, ensemble.members[0].course, levels_of(ensemble)
    high = levels[levels["median"].rolling(3, center=True).min() > _HIGH_LEVEL]
    since = dt.date.fromisoformat(high["first_date"].min()) if len(high) else None
    waiting = int(np.argmax(np.array(course.infections) >= _FEW_SIMULATED))
    return [
        *[
            msg(
                "From about {since} the fit needs more than twice the contact between people that it began "
                "with. The scenario probably overstates what its rules do, or lacks a variant or the loss "
                "of immunity. So do not trust the effect of a rule, or of lifting it: it may be much too "
                "large. Try a fit with a lower compliance.",
                since=since,
            )
        ]
        * bool(len(high)),
        *[
            msg(
                "The scenario starts on {start}, but the counts show hardly any infection before {date}. The "
                "first levels then only hold the virus back, and the transmissibility is unsure. Start on "
                "about that date.",
                start=scenario.start,
                date=scenario.date_of(waiting * WEEK_DAYS),
            )
        ]
        * (waiting > 2),
    ]


def _of_drift(ensemble: Ensemble) -> list[str]:
    periods = ensemble.periods
    rows = ((periods["series"] == "admissions") & (periods["observed"] >= 20)).to_numpy()
    if ensemble.leading != "deaths" or rows.sum() < 2:
        return []
    low, high = np.quantile(ensemble.members[0].curve.shares[rows], (0.05, 0.95))
    return [
        msg(
            "The admissions for each death changed by a factor of {factor:.1f} more than the scenario "
            "explains. The fit takes that as a change in who is admitted or counted, and the ensemble's own "
            "admissions have only the mean. If treatment improved instead, give disease.death_factor a dated "
            "series.",
            factor=high / low,
        )
    ] * bool(high / low > _LARGE_DRIFT)


def _of_severity(ensemble: Ensemble) -> list[str]:
    if (leading := ensemble.leading) == "cases":
        return []
    shift = np.median([own.shift for own in ensemble.members])
    return [
        msg(
            "The fit has {factor:.2g} times the scenario's {series} for each infection, which is beyond what "
            "was thought likely. Either a serosurvey asks for that, or the city has too few people for so "
            "many. Check the disease, the population and the counts, and do not trust the fatality's "
            "interval.",
            factor=np.exp(shift),
            series=named(leading),
        )
    ] * bool(abs(shift) > 1.96 * Severity(ensemble.scenario, leading, ()).doubts[leading])


def _of_the_ends(ensemble: Ensemble, curves: pd.DataFrame) -> list[str]:
    fitted = curves[~curves["held_out"]]
    first, last = fitted["first_day"].min(), fitted.groupby("series").last()
    strays = last.index[~last["observed"].between(last["low"].round(), last["high"].round())]
    return [
        *[
            msg(
                "The counts begin on {date}, {weeks} weeks after the scenario. The infections of those weeks "
                "are a guess, and so is their part of the share infected. Start the scenario later, with "
                "disease.initially_immune.",
                date=ensemble.scenario.date_of(int(first)),
                weeks=first // WEEK_DAYS,
            )
        ]
        * bool(first > _LATE_WEEKS * WEEK_DAYS),
        *[
            msg(
                "The last count of {series} lies outside the fit's band. If it holds a backlog or is still "
                "incomplete, leave it out with --to. If it is real, the coming weeks may stray as well.",
                series=named(*strays),
            )
        ]
        * bool(len(strays)),
    ]


def _of_dying_out(ensemble: Ensemble) -> list[str]:
    return [
        msg(
            "In many members the sample has almost no infections left, where the whole city may still have "
            "some. Then an action shows no effect, and a series with no data is forecast too low. Lower "
            "city.scale."
        )
    ] * bool(ensemble.scenario.city.scale > 1 and ensemble.died_out().mean() > 0.25)
