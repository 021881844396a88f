"""The tables that a calibration and a forecast both make of their ensemble."""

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
from abm.inference.fit_tables import ENDS, interval_of, with_dates
from abm.inference.members import FIRST_CASES, IMPORTS, ODDS, ODDS_DOUBT
from abm.inference.observations import REPORTED, Observations
from abm.inference.pilots import responses_of
from abm.inference.severity import FACTORS, Severity
from abm.inference.virus import RATE
from abm.scenario.files import to_short_toml
from abm.scenario.fitted import WEEK_DAYS
from abm.translation import msg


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
    return with_dates(observations.periods, ensemble.scenario).merge(made, on=keys)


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
    outside = ~table["median"].between(table["prior_low"], table["prior_high"])
    return table.assign(logarithmic=True, width=width.fillna(0), at_an_end=outside)


def texts_of(ensemble: Ensemble) -> dict[str, str]:
    """Its two scenario files."""
    return {BEST: to_short_toml(ensemble.best_scenario), ENSEMBLE: to_short_toml(ensemble.whole_scenario)}


def facts_of(ensemble: Ensemble, notes: Sequence[str]) -> dict[str, Any]:
    """With `notes` on how the input was understood."""
    scenario, imports = ensemble.scenario, ensemble.members[0].values.get(IMPORTS)
    added = msg(
        "The scenario has no imported infections, so the fit adds {imports:g} a day. Without them the virus "
        "could die out in a lull that it really outlasted. To choose the number, set "
        "disease.imports_per_day.",
        imports=imports or 0,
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
