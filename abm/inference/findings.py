"""The tables and warnings that a calibration and a forecast both make of their ensemble."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.execution.cells import with_values
from abm.execution.store import BEST, ENSEMBLE
from abm.inference import implied
from abm.inference.curves import FIRST_LEVEL_DOUBT
from abm.inference.delays import DOUBTS, TO_DEATH, TO_HOSPITAL, TO_REPORT, USUAL_DAYS_TO_REPORT
from abm.inference.ensemble import Ensemble
from abm.inference.fit_tables import ENDS, interval_of
from abm.inference.members import FIRST_CASES, IMPORTS, ODDS, ODDS_DOUBT
from abm.inference.observations import REPORTED, Observations
from abm.inference.pilots import responses_of
from abm.inference.serosurveys import Serosurvey
from abm.inference.severity import FACTORS, Severity, immune_at_first
from abm.inference.virus import RATE
from abm.scenario.files import to_short_toml
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.warnings import scenario_warnings

_LARGE_DRIFT, _HIGH_LEVEL, _FEW_SIMULATED = 1.6, 2.0, 3


def implied_by(ensemble: Ensemble) -> pd.DataFrame:
    """See `implied_table`."""
    scenario, members = ensemble.scenario, ensemble.members
    diseases = [with_values(scenario, own.values).disease for own in members]
    return implied.implied_table([own.daily for own in members], diseases, scenario, ensemble.last_day)


def levels_of(ensemble: Ensemble) -> pd.DataFrame:
    """The level of closeness in each week that has data."""
    levels = np.array([own.levels[: len(own.course.infections)] for own in ensemble.members])
    dates = [str(ensemble.scenario.date_of(week * WEEK_DAYS)) for week in range(levels.shape[1])]
    return pd.DataFrame({"first_date": dates, **interval_of(levels)})


def curves_of(ensemble: Ensemble, observations: Observations) -> pd.DataFrame:
    """The periods of the data, with member 0's counts, and the members' mean and 95 % band with noise."""
    counts, periods = ensemble.counts(), ensemble.periods
    low, high = np.quantile(ensemble.with_noise(counts, periods["series"], 0), ENDS, axis=0)
    keys = ["series", "first_day", "last_day"]
    made = periods[keys].assign(best=counts[0], mean=counts.mean(axis=0), low=low, high=high)
    dates = [str(ensemble.scenario.date_of(day)) for day in observations.periods["last_day"].tolist()]
    return observations.periods.assign(date=dates).merge(made, on=keys)


def draws_of(ensemble: Ensemble) -> pd.DataFrame:
    """A row for each member."""
    keys = [
        RATE,
        FIRST_CASES,
        *FACTORS.values(),
        *(f"disease.{own}_days" for own in (TO_HOSPITAL, TO_DEATH)),
        ODDS,
    ]
    draws = pd.DataFrame([own.values for own in ensemble.members])[keys]
    periods = ensemble.periods
    if (rows := ((periods["series"] == "cases") & periods["observed"].notna()).to_numpy()).any():
        counts = ensemble.counts()[:, rows]
        draws[f"{REPORTED}cases.share"] = counts.sum(axis=1) / (counts / ensemble.shares()[:, rows]).sum(
            axis=1
        ).clip(1e-9)
        delays = [own.curve.delays[TO_REPORT] for own in ensemble.members]
        draws[f"{REPORTED}cases.delay_days"] = USUAL_DAYS_TO_REPORT * np.array(delays)
    return draws


def parameters_of(ensemble: Ensemble, draws: pd.DataFrame) -> pd.DataFrame:
    """As for a fit of named settings. The prior's ends hold 95 % of it."""
    scenario = ensemble.scenario
    severity = Severity(scenario, ensemble.leading, ())
    doubts = {
        RATE: FIRST_LEVEL_DOUBT / responses_of(scenario).growth_to_virus,
        **{key: severity.doubts[series] for series, key in FACTORS.items()},
        **{f"disease.{own}_days": DOUBTS[own] for own in (TO_HOSPITAL, TO_DEATH)},
        ODDS: ODDS_DOUBT,
    }
    priors = {key: scenario.value(key) * np.exp([-1.96 * own, 1.96 * own]) for key, own in doubts.items()} | {
        FIRST_CASES: (scenario.city.scale, max(scenario.city.population // 100, 2 * scenario.city.scale)),
        f"{REPORTED}cases.share": (0.04, 1.5),
        f"{REPORTED}cases.delay_days": USUAL_DAYS_TO_REPORT
        * np.exp(np.array([-1.96, 1.96]) * DOUBTS[TO_REPORT]),
    }
    table = pd.DataFrame(
        {"setting": draws.columns, "best": draws.iloc[0].to_numpy(), **interval_of(draws.to_numpy())}
    )
    table["prior_low"], table["prior_high"] = np.array([priors[own] for own in draws.columns], dtype=float).T
    width = np.log(table["high"].clip(1e-12) / table["low"].clip(1e-12)) / np.log(
        table["prior_high"] / table["prior_low"]
    )
    return table.assign(logarithmic=True, width=width.fillna(0), at_an_end=False)


def texts_of(ensemble: Ensemble) -> dict[str, str]:
    """Its two scenario files."""
    best, whole = ensemble.scenarios()
    return {BEST: to_short_toml(best), ENSEMBLE: to_short_toml(whole)}


def facts_of(ensemble: Ensemble, notes: Sequence[str]) -> dict[str, Any]:
    """With `notes` on how the input was understood."""
    scenario, imports = ensemble.scenario, ensemble.members[0].values.get(IMPORTS)
    added = (
        f"The scenario has no imported infections, so the fit adds {imports or 0:g} a day. Without them the "
        f"virus could die out in a lull that it really outlasted. To choose the number, set {IMPORTS}."
    )
    return {
        "notes": [*notes, *[added] * bool(imports)],
        "scale": scenario.city.scale,
        "last_date": str(scenario.date_of(ensemble.last_day)),
        "leading": ensemble.leading,
        "noise": {name: round(own, 3) for name, own in ensemble.noise.items()},
        "wander": ensemble.wander,
        "members": len(ensemble.members),
    }


def warnings_of(ensemble: Ensemble, table: pd.DataFrame, surveys: Sequence[Serosurvey]) -> list[str]:
    """`table` is what it implies."""
    scenario, members, leading = ensemble.scenario, ensemble.members, ensemble.leading
    immune = immune_at_first(scenario)
    infected = immune + np.array([implied.infected_by_day(own.daily, scenario) for own in members])
    best = ensemble.scenarios()[0]
    within = with_values(best, {"days": ensemble.last_day + 1, "fitted.last_day": ensemble.last_day})
    of_sample = [own for own in scenario_warnings(within) if own.startswith("city.scale")]
    return [
        *implied.of_open_severity(table, scenario, leading, bool(surveys)),
        *implied.of_surveys(surveys, infected, scenario),
        *_of_levels(ensemble),
        *_of_drift(ensemble),
        *of_sample,
    ]


def _of_levels(ensemble: Ensemble) -> list[str]:
    scenario, course, levels = ensemble.scenario, ensemble.members[0].course, levels_of(ensemble)
    high = levels[levels["median"].rolling(3, center=True).min() > _HIGH_LEVEL]
    waiting = int(np.argmax(np.array(course.infections) >= _FEW_SIMULATED))
    return [
        f"From about {high['first_date'].min()} the fit needs people over twice as close as at the start. "
        "The scenario may lack a variant or the loss of immunity, or overstate what its rules and caution "
        "do. Until that is mended, do not trust its baselines."
    ] * bool(len(high)) + [
        f"The scenario starts on {scenario.start}, but the counts show hardly any infection before "
        f"{scenario.date_of(waiting * WEEK_DAYS)}. The first levels then only hold the virus back, and the "
        "transmissibility is unsure. Start on about that date."
    ] * (waiting > 2)


def _of_drift(ensemble: Ensemble) -> list[str]:
    periods = ensemble.periods
    rows = ((periods["series"] == "admissions") & (periods["observed"] >= 20)).to_numpy()
    if ensemble.leading != "deaths" or rows.sum() < 2:
        return []
    low, high = np.quantile(ensemble.members[0].curve.shares[rows], (0.05, 0.95))
    return [
        f"The admissions for each death changed by a factor of {high / low:.1f} more than the scenario "
        "explains. The fit takes that as a change in who is admitted or counted, and the ensemble's own "
        "admissions have only the mean. If treatment improved instead, give disease.death_factor a dated "
        "series."
    ] * bool(high / low > _LARGE_DRIFT)
