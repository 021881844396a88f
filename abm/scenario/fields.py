"""The building blocks of settings: value types, and how a setting is declared."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WrapValidator,
    field_validator,
)
from pydantic.fields import FieldInfo

from abm.translation import msg

MAX_DAYS = 3650
DECADES = 10
ASSUMED = "assumption"
LEFT_OUT = "none"
"""Written for an optional setting, it leaves it out. TOML has no null."""
TUNED = "tuned; see validation"  # untranslated: a source in the reference manual
NOT_A_NUMBER = msg("it must be a number")


class Grouped(float):
    """A number written like 20.000: twenty in English, but twenty thousand in Spanish."""


def parse_float(text: str) -> float:
    """Read a decimal number, remembering whether its point could be a thousands separator."""
    return Grouped(text) if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else float(text)


def as_typed(value: float) -> str:
    """A setting's value for a message. It keeps its decimal point in any language, as in a file."""
    return f"{value:g}"


def _number(value: Any) -> Any:
    if isinstance(value, str):
        if "%" in value:
            raise ValueError(msg("it must be a plain number. For 15 %, write 0.15"))
        if "," in value or value.count(".") > 1:
            raise ValueError(
                msg("it must be a number with a decimal point and no separators, like 0.15 or 20000")
            )
        raise ValueError(msg("it must be a number, written without quotes"))
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(NOT_A_NUMBER)
    if not abs(value) < 1e30:
        raise ValueError(msg("it must be a finite number"))
    return value


def _whole(value: Any) -> int:
    if isinstance(value, Grouped):
        raise ValueError(
            msg(
                "{written} is ambiguous. Write {meant}, or a whole number with no point",
                written=format(value, ".3f"),
                meant=round(value * 1000),
            )
        )
    if _number(value) != int(value):
        raise ValueError(msg("it must be a whole number"))
    return int(value)


def read_date(value: Any) -> dt.date:
    """A date, or its text. Anything else raises `ValueError`, with the mend."""
    if isinstance(value, str):
        try:
            value = dt.datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(msg("a date is written year-month-day, like 2020-03-25")) from None
    if isinstance(value, dt.datetime):
        if value.time() != dt.time():
            raise ValueError(msg("it must be a date with no time of day, like 2020-03-25"))
        value = value.date()
    if not isinstance(value, dt.date):
        raise ValueError(msg("it must be a date, like 2020-03-25"))
    if not 1700 <= value.year <= 2200:
        raise ValueError(msg("the year must be between 1700 and 2200"))
    return value


def read_day(value: Any) -> int | dt.date:
    """A day number or a date. Anything else raises `ValueError`, with the mend."""
    if isinstance(value, str) and value.strip().isdigit():
        raise ValueError(msg("a day number is written without quotes"))
    if isinstance(value, str | dt.date):
        return read_date(value)
    if not 0 <= _whole(value) < 1_000_000:
        raise ValueError(msg("it must be a day number from 0 on, or a date like 2020-03-25"))
    return int(value)


def _switch(value: Any) -> bool:
    if isinstance(value, str) and value.strip().lower() in ("true", "false"):
        return value.strip().lower() == "true"
    if isinstance(value, int) and value in (0, 1):
        return bool(value)
    raise ValueError(msg("it must be true or false"))


def _names(value: Any) -> Any:
    return [name.strip() for name in value.split(",")] if isinstance(value, str) else value


def _by_decade(value: Any, one_share: Callable[[Any], float]) -> Any:
    if not isinstance(value, list | tuple):
        return one_share(value)
    if len(value) != DECADES or not all(0 <= _number(own) <= 1 for own in value):
        raise ValueError(
            msg(
                "it takes one share between 0 and 1, or {decades} of them, one for each decade of age",
                decades=DECADES,
            )
        )
    return tuple(map(float, value))


def as_it_is(value: Any) -> Any:
    """The serializer of a setting that is a number or else several."""
    return value


def each_decade(value: Any) -> tuple[float, ...]:
    """The shares that a `NumberOrByDecade` stands for."""
    return value if isinstance(value, tuple) else (value,) * DECADES


Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_whole)]
Switch = Annotated[bool, BeforeValidator(_switch)]
Date = Annotated[dt.date, BeforeValidator(read_date)]
Day = Annotated[int | dt.date, PlainValidator(read_day)]
Probability = Annotated[Number, Field(ge=0, le=1)]
Weight = Annotated[Number, Field(ge=0, le=1e12)]
NumberOrByDecade = Annotated[Number, WrapValidator(_by_decade), PlainSerializer(as_it_is)]
CommaSeparated = BeforeValidator(_names)


@dataclass(frozen=True)
class Note:
    """What users need to know about a setting, beyond its type and range."""

    unit: str
    source: str
    live: bool
    """Whether it can change during a run."""
    low: float | None
    high: float | None


def setting(
    default: Any,
    description: str,
    low: float | None = None,
    high: float | None = None,
    *,
    unit: str = "",
    source: str = "",
    live: bool = False,
    **limits: Any,
) -> Any:
    """Declare a setting. A default of `...` means that a preset supplies it."""
    field: Any = Field(default, description=description, ge=low, le=high, **limits)
    field.metadata.append(Note(unit, source, live, low, high))
    return field


def share(default: Any, description: str, *, source: str = "", live: bool = False) -> Any:
    """Declare a setting between 0 and 1."""
    return setting(default, description, 0, 1, unit="share", source=source, live=live)


def note_of(field: FieldInfo) -> Note:
    """The note that `setting` attached to a field."""
    return next(item for item in field.metadata if isinstance(item, Note))


def fixed(field: FieldInfo) -> FieldInfo:
    """The same declaration, for a setting that cannot change during a run."""
    own = copy(field)
    own.metadata = [replace(item, live=False) if isinstance(item, Note) else item for item in field.metadata]
    return own


def read_left_out(field: FieldInfo, value: Any) -> Any:
    """The value, or None where it is the word for an optional setting that is left out."""
    return None if field.default is None and isinstance(value, str) and value.lower() == LEFT_OUT else value


class Section(BaseModel):
    """A group of settings. It cannot be altered, and remembers which of its values were given."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @field_validator("*", mode="before")
    @classmethod
    def _read_none(cls, value: Any, info: ValidationInfo) -> Any:
        return (
            read_left_out(cls.model_fields[str(info.field_name)], value) if isinstance(value, str) else value
        )

    def given(self) -> dict[str, Any]:
        """The values that the user gave, as nested dictionaries."""
        return self.model_dump(exclude_unset=True)

    def with_checked(self, name: str, value: Any) -> Self:
        """A copy with a value that is valid already. It is `model_copy` in a quarter of the time."""
        copy, put = object.__new__(type(self)), object.__setattr__
        put(copy, "__dict__", {**self.__dict__, name: value})
        put(copy, "__pydantic_fields_set__", {*self.__pydantic_fields_set__, name})
        put(copy, "__pydantic_extra__", None)
        put(copy, "__pydantic_private__", None)
        return copy

    def __iter__(self) -> Any:
        # mesa.batch_run sweeps over anything iterable, and a pydantic model iterates over its fields.
        raise TypeError(f"{type(self).__name__} is not iterable")

    @classmethod
    def _with_defaults(cls, data: Mapping[str, Any], defaults: Mapping[str, Any], validate: Any) -> Any:
        """Validate with defaults that depend on other values, without counting them as given."""
        section = validate({**defaults, **data})
        section.model_fields_set.intersection_update(data)
        return section


def walk(section: type[Section], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """Every setting of a section, by dotted key."""
    for name, field in section.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, Section):
            yield from walk(field.annotation, f"{prefix}{name}.")
        else:
            yield prefix + name, field
