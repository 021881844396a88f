"""The fit that a forecast starts from: that of its scenario, or of the earlier forecast in its folder."""

import hashlib
from pathlib import Path

import pandas as pd

from abm.execution.cells import as_json
from abm.execution.options import Options
from abm.execution.store import ENSEMBLE, MANIFEST, RESULT, STARTED_FROM, stored_terms
from abm.experiments.result import load_experiment
from abm.inference.fitting import Stored
from abm.inference.members import LEVELS
from abm.inference.serosurveys import Serosurvey, read_serosurveys
from abm.scenario.files import read_scenario
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import Scenario
from abm.translation import msg

GIVEN_FIT = "given_fit"
"""The fact of a forecast that holds the `digest_of` its scenario."""


def digest_of(scenario: Scenario) -> str:
    """It tells its ensemble from others."""
    return hashlib.sha256(as_json(scenario.ensemble).encode()).hexdigest()[:8]


def stored_in(scenario: Scenario, members: int | None = None) -> tuple[Stored | None, list[str]]:
    """Its fit of weekly levels, if that can be extended; or else a note on why not."""
    fitted = scenario.fitted
    if fitted.last_day is None or not fitted.closeness:
        return None, []
    last_day = scenario.day_number(fitted.last_day)
    whole = [len(own.get(LEVELS, ())) > last_day // WEEK_DAYS for own in scenario.ensemble]
    obstacles = {
        msg("the seed or city.scale has changed"): (fitted.seed, fitted.scale)
        != (scenario.seed, scenario.city.scale),
        msg("disease.r0 is given"): scenario.disease.r0 is not None,
        msg("it lacks its members, or their levels"): not whole or not all(whole),
        msg("it has {members:,} members", members=len(whole)): members not in (None, len(whole)),
    }
    for obstacle in (text for text, holds in obstacles.items() if holds):
        return None, [msg("The stored fit was not used, since {obstacle}.", obstacle=obstacle)]
    return Stored(scenario.ensemble, last_day), []


def with_its_surveys(
    scenario: Scenario, surveys: list[Serosurvey], last_day: int
) -> tuple[list[Serosurvey], list[str]]:
    """Those that are given, and those of other days that its fit had; and a note on the latter."""
    stored, given = read_serosurveys(scenario.fitted.serosurveys, scenario), {own.day for own in surveys}
    kept = [own for own in stored if own.day <= last_day and own.day not in given]
    return sorted([*surveys, *kept]), [
        msg("The stored fit's serosurvey of {date} is used again.", date=scenario.date_of(own.day))
        if own in kept
        else msg(
            "The stored fit's serosurvey of {date} is after the last count, and is left out.",
            date=scenario.date_of(own.day),
        )
        for own in stored
        if own.day not in given
    ]


def earlier_work(
    given: Scenario, options: Options, last_day: int
) -> tuple[Scenario, dict[str, pd.DataFrame]]:
    """The scenario whose fit to start from, and the forecasts of the folder that are to be kept."""
    folder = Path(options.out or "").expanduser()
    finished = all((folder / own).exists() for own in (MANIFEST, RESULT, ENSEMBLE))
    if options.out is None or not finished or options.overwrite or not stored_terms(folder, "forecast"):
        return given, {}
    before, source = load_experiment(folder), read_scenario(folder / ENSEMBLE)
    kept = [before.tables[own] for own in ("earlier_forecasts",) if own in before.tables]
    is_its_own = digest_of(given) in (before.facts.get(GIVEN_FIT), digest_of(source)) or not given.ensemble
    if source.day_number(source.fitted.last_day or 0) != last_day:
        kept.append(before.tables.get("not_acting", before.forecast))
    else:  # The same command gives the same result.
        source = read_scenario(folder / STARTED_FROM) if (folder / STARTED_FROM).exists() else given
    tables = {"earlier_forecasts": pd.concat(kept, ignore_index=True)} if kept else {}
    return (source if is_its_own else given), tables
