"""The values that an experiment gives a setting: a list, or a range to step through or to sample."""

import datetime as dt
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

from abm.errors import InputError
from abm.execution.cells import SETUP, as_json
from abm.scenario.files import parse_assignment
from abm.scenario.messages import show, unknown_key
from abm.scenario.overrides import plain
from abm.scenario.settings import MAX_RUNS, SETTINGS, declared_key, flatten
from abm.translation import msg

_NOT_VARIED = (
    "replicates",
    "name",
    "description",
    "format",
    "changes",
    "baseline_without",
    "variants",
    "ensemble",
    "campaigns",
    "assumptions",
)
_DAYS = ("first_day", "last_day")


@dataclass(frozen=True)
class Range:
    """Every value between two ends."""

    low: Any
    high: Any
    whole: bool = False
    logarithmic: bool = False

    def at(self, share: float) -> Any:
        """The value at a position from 0 to 1. Whole numbers and dates each get an equal stretch."""
        if isinstance(self.low, dt.date):
            return self.low + dt.timedelta(Range(0, (self.high - self.low).days, whole=True).at(share))
        if self.logarithmic:
            value = self.low * (self.high / self.low) ** share
            return round(value) if self.whole else float(f"{value:.6g}")
        if self.whole:
            return int(min(self.low + math.floor(share * (self.high - self.low + 1)), self.high))
        return min(max(float(f"{self.low + share * (self.high - self.low):.6g}"), self.low), self.high)

    def position(self, value: Any) -> float:
        """How far a value is from the low end, as a share of the whole way."""
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return float((value - self.low) / (self.high - self.low))


Values = list[Any] | Range


def read_vary(vary: Any, others: tuple[str, ...] = ()) -> dict[str, Values]:
    """Each key's values, as a list or as text: "a,b,c", "low:high:step", "low:high", "low:high:log"."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(msg("Name at least one setting to vary, like --vary city.free_area=0.05,0.15,0.3."))
    read = {}
    for key, given in flatten(vary).items():
        if not key.startswith((SETUP, *others)) and declared_key(key) not in SETTINGS:
            raise InputError(unknown_key(key))
        if key in _NOT_VARIED:
            raise InputError(
                msg("{key} cannot be varied. Vary a setting of the city, the disease or a policy.", key=key)
            )
        read[key] = _of_text(key, given) if isinstance(given, str) else _of_list(key, given)
    return read


def _of_list(key: str, given: Any) -> list[Any]:
    if hasattr(given, "__len__") and len(given) > MAX_RUNS:
        raise InputError(
            msg(
                "{key} has {count:,} values, over the limit of {limit:,} runs.",
                key=key,
                count=len(given),
                limit=MAX_RUNS,
            )
        )
    values = [plain(own) for own in given] if isinstance(given, Iterable) else [plain(given)]
    if not values:
        raise InputError(msg("{key} has no values. Give at least one.", key=key))
    return list(
        {
            as_json(own): "none" if own is None and not key.startswith(SETUP) else own for own in values
        }.values()
    )


def _of_text(key: str, text: str) -> Values:
    def value(part: str) -> Any:
        return parse_assignment(f"value={part}")[1]

    if re.search(r"\[\s*\[|\{", text):  # Spells, series and tables are written as in a file.
        listed = value(f"[{text}]")
        return _of_list(key, listed if isinstance(listed, list) else [text])
    if ":" not in text:
        parts = re.findall(r"\[[^\]]*\]|[^,]+", text.replace(", ", ","))
        # Inside brackets, names need no quotes either.
        return _of_list(
            key,
            [
                [value(own) for own in part[1:-1].split(",") if own] if part[0] == "[" else value(part)
                for part in parts
            ],
        )
    low, high, *rest = map(value, text.split(":"))
    numbers = all(
        isinstance(end, Real) and not isinstance(end, bool) and abs(float(end)) < 1e30 for end in (low, high)
    )
    if len(rest) > 1 or not (numbers or all(type(end) is dt.date for end in (low, high))):
        raise InputError(
            msg(
                "{key} is {value}, but a range is LOW:HIGH:STEP or LOW:HIGH, in numbers or in dates.",
                key=key,
                value=show(text),
            )
        )
    if low >= high:
        raise InputError(
            msg(
                "The range of {key} runs from {low} to {high}, but the lower end comes first.",
                key=key,
                low=str(low),
                high=str(high),
            )
        )
    if rest in ([], ["log"]):
        if rest and not (numbers and low > 0):
            raise InputError(msg("The range of {key} is logarithmic, so it must start above 0.", key=key))
        return Range(low, high, _is_whole(key), logarithmic=bool(rest))
    return _stepped(key, low, high, rest[0])


def _is_whole(key: str) -> bool:
    field = SETTINGS.get(declared_key(key))
    return declared_key(key).endswith(_DAYS) or (
        field is not None and re.search(r"\bint\b", str(field.annotation)) is not None
    )


def _stepped(key: str, low: Any, high: Any, step: Any) -> list[Any]:
    dated = isinstance(low, dt.date)
    if (
        type(step) is bool
        or not isinstance(step, int | float)
        or not 0 < step < math.inf
        or (dated and step % 1)
    ):
        if dated:
            raise InputError(
                msg(
                    "The step of {key} is {step}, but it must be a whole number above 0.",
                    key=key,
                    step=show(step),
                )
            )
        raise InputError(
            msg("The step of {key} is {step}, but it must be a number above 0.", key=key, step=show(step))
        )
    # In decimals, so that 0.1 + 0.2 is 0.3 and the last value is not lost.
    first, last, size = (
        Decimal(str(own)) for own in ((0, (high - low).days, step) if dated else (low, high, step))
    )
    count = int((last - first) / size) + 1
    if count > MAX_RUNS:
        raise InputError(
            msg(
                "The range of {key} has {count:,} values, over the limit of {limit:,} runs. Take a larger "
                "step.",
                key=key,
                count=count,
                limit=MAX_RUNS,
            )
        )
    values = [float(first + size * number) for number in range(count)]
    if dated:
        return [low + dt.timedelta(own) for own in values]
    return [int(own) for own in values] if first == int(first) and size == int(size) else values
