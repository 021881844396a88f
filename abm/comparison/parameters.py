"""A parameter of an equation model."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self

from abm.errors import InputError, suggest
from abm.translation import msg


@dataclass(frozen=True)
class Parameter:
    """A value, and the bounds within which a fit looks for a better one.

    Attributes:
        value: Where a fit starts, or what is used if it is not fitted.
        low, high: Left out, it is not fitted.
        meaning: A few words.
        fixed: Whether it is held in spite of having bounds, until a user frees it.
        limits: The values that make sense at all. Left out: any that is not negative, unless `low` is.
        choices: Names for the values 0, 1, 2...
        city_rate: The name of the city's own rate that it stands for.
    """

    value: float
    low: float | None = None
    high: float | None = None
    meaning: str = ""
    fixed: bool = False
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    city_rate: str = ""

    @property
    def free(self) -> bool:
        """Whether it is fitted."""
        return self.low is not None and self.high is not None and self.low < self.high and not self.fixed

    def within(self, low: float, high: float, value: float | None = None) -> Self:
        """Fitted between other bounds."""
        start = min(max(self.value if value is None else value, low), high)
        return replace(self, value=start, low=low, high=high, fixed=False)

    def held(self, value: float | None = None) -> Self:
        """Not fitted."""
        return replace(self, value=self.value if value is None else value, fixed=True)

    def checked(self, name: str, value: Any) -> float:
        """A user's value for it, as a number."""
        if self.choices:
            if value not in self.choices:
                raise InputError(
                    msg("{name} cannot be {value!r}.", name=name, value=value)
                    + " "
                    + suggest(value, self.choices)
                )
            return self.choices.index(value)
        if isinstance(value, bool) or not isinstance(value, Real) or not abs(float(value)) < 1e300:
            raise InputError(
                msg(
                    "{name} is {value!r}, but it must be a number with a decimal point, like 0.25.",
                    name=name,
                    value=value,
                )
            )
        least, most = self.limits or (-math.inf if min(self.value, self.low or 0) < 0 else 0, math.inf)
        if not least <= float(value) <= most:
            typed = {"name": name, "value": f"{value:g}", "least": f"{least:g}", "most": f"{most:g}"}
            if most == math.inf:
                raise InputError(msg("{name} is {value}, but it must be at least {least}.", **typed))
            raise InputError(msg("{name} is {value}, but it must be from {least} to {most}.", **typed))
        return float(value)

    def shown(self, value: float) -> float | str:
        """A value as users write it."""
        return self.choices[int(value)] if self.choices else float(value)


def on_day_0(state: str) -> str:
    """The meaning of a state's initial value."""
    return msg("{state} on day 0", state=state)


def share(value: float, meaning: str, fixed: bool = False, city_rate: str = "") -> Parameter:
    """One that is between 0 and 1."""
    return Parameter(value, 0, 1, meaning, fixed, (0, 1), city_rate=city_rate)
