"""What a calibration adds to a scenario, and the level of closeness that this gives each day."""

from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from abm.scenario.fields import MAX_DAYS, CommaSeparated, Day, Number, Section, Whole, setting

WEEK_DAYS = 7
LOWEST_LEVEL, HIGHEST_LEVEL = 0.02, 20.0
LEVEL_KEYS = ("fitted.closeness", "fitted.wander")
"""They stand for people's own caution, so a baseline without that has neither."""
_WEEKS = MAX_DAYS // WEEK_DAYS + 1
_PULL_A_WEEK = 0.03
"""Toward the level's past mean. With none, a long run would wander to levels that no city has had."""
_OF_WANDERING = 1 << 32
"""Keeps these draws apart from the replicate's others."""


class FittedSettings(Section):
    """`abm calibrate` writes these. You need not."""

    last_day: Day | None = setting(
        None, "The last day of the data. A run that goes past it draws a warning. Left out: not calibrated."
    )
    closeness: Annotated[tuple[Annotated[Number, Field(gt=0, le=100)], ...], CommaSeparated] = setting(
        (),
        "For each week from day 0, a factor on `caution.closeness`. It stands for all that the scenario "
        "does not list.",
        max_length=_WEEKS,
    )
    wander: Number = setting(
        0.0, "After the last of those weeks: the standard deviation of its logarithm's weekly step.", 0, 2
    )
    compliance_odds: Number = setting(
        1.0, "Factor on the odds of every compliance. A compliance of 0 or 1 stays as it is.", 0.01, 100
    )
    serosurveys: tuple[str, ...] = setting(
        (), "Those that the fit was given, as for `--serosurvey`. A forecast takes them too.", max_length=1000
    )
    seed: Whole | None = setting(None, "The `seed` of the fit. Another draws a warning.", 0, 2**63 - 1)
    scale: Whole | None = setting(None, "The `city.scale` of the fit. Another draws a warning.", 1, 10**8)
    priors: dict[str, Number] = setting(
        {},
        "The values that the fitted settings had before, by dotted key. A new calibration starts from them.",
        max_length=30_000,
    )

    @field_validator("priors", mode="before")
    @classmethod
    def _have_dotted_keys(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        flat: dict[str, Any] = {}
        for key, own in values.items():
            inner = own if isinstance(own, dict) else {"": own}
            flat |= {f"{key}.{name}".rstrip("."): value for name, value in inner.items()}
        return flat

    def level_on(self, day: int, seed: int, replicate: int) -> float:
        """Past the listed weeks each replicate wanders by itself, and alike under any policy."""
        week = day // WEEK_DAYS
        if week < len(self.closeness):
            return self.closeness[week]
        if not self.wander:
            return self.closeness[-1] if self.closeness else 1.0
        return _wandering(self.closeness or (1.0,), self.wander, seed, replicate)[week - len(self.closeness)]


@lru_cache(maxsize=8)
def _wandering(past: tuple[float, ...], step: float, seed: int, replicate: int) -> list[float]:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replicate, _OF_WANDERING)))
    level, usual, levels = np.log(past[-1]), np.log(past).mean(), []
    for own in rng.normal(0, step, _WEEKS):
        level += own + _PULL_A_WEEK * (usual - level)
        levels.append(level)
    return [float(f"{own:.4g}") for own in np.exp(levels).clip(LOWEST_LEVEL, HIGHEST_LEVEL)]
