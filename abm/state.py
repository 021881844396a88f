"""A run is made of parts that each declare their own state. Saving, loading and copying loop over them."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

State = dict[str, Any]
"""Attribute → its value: arrays, numbers and text, or lists, tuples and dictionaries of those."""


class Arrays(dict[str, Any]):
    """Arrays by name. They are filled in place when restored, so a kernel's tuple may hold them too."""


class Part:
    """A piece of a run. The simulation calls these methods on each part, in the order of their adding.

    Attributes:
        saved_attributes: Its state: all that passes from one day to the next, and that the settings and the
            city do not give. A property with a setter can be one.
        figures: The counts that it writes to the journal. Each is a column of the daily table.
        working_figures: Other figures that it writes, each with its value on a day when it does not.
        people_columns: The columns that it keeps in `engine.notes`, each with everyone's first value.
    """

    saved_attributes: tuple[str, ...] | None = ()
    figures: tuple[str, ...] = ()
    working_figures: Mapping[str, int] = MappingProxyType({})
    people_columns: Mapping[str, int] = MappingProxyType({})

    def apply_settings(self, settings: Any) -> None:
        """Take up the settings in force: when they have changed, and after the state was restored."""

    def before_first_day(self) -> None:
        """Set up what holds from the start. A run that is restored skips it."""

    def act(self) -> None:
        """Decide, after today's changes of illness and before anyone goes out."""

    def end_day(self) -> None:
        """Count and settle, after the day's meetings."""

    def remarks(self) -> list[str]:
        """What the reader of the results should know, as things stand."""
        return []

    def check(self) -> None:
        """Raise `ValueError` if a state from a file is unsound. Kernels do not check their indices."""

    def belong_to(self, owner: object, name: str) -> None:
        """Note that it is this attribute of its owner."""
        self._address = owner, name, frozenset(vars(self)) | {"_address"}

    def __reduce__(self) -> tuple[Any, ...]:
        # A user's object may hold a part. Its copy then holds that of the copied run, not one of its own.
        owner, name, own = self._address
        return getattr, (owner, name), {key: value for key, value in vars(self).items() if key not in own}


def state_of(part: Part) -> State:
    """The arrays may be the part's own, so use them before it changes."""
    return {name: _plain(getattr(part, name)) for name in part.saved_attributes or ()}


def restore(part: Part, state: State) -> None:
    """Give a new part a copy of a state. One that does not fit raises `ValueError` or the like."""
    for name in part.saved_attributes or ():
        setattr(part, name, _taken(getattr(part, name), state[name], name))


def require(holds: Any, what: str) -> None:
    """Raise `ValueError` unless something holds."""
    if not holds:
        raise ValueError(f"{what} is out of order")  # untranslated: a detail for programmers


def all_below(column: Any, limit: int) -> bool:
    """Whether an array's values are from 0 to just under a limit."""
    return bool(column.min(initial=0) >= 0 and column.max(initial=0) < limit)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return value._asdict()
    return dict(value) if isinstance(value, Arrays) else value


def _taken(own: Any, stored: Any, name: str) -> Any:
    """An array keeps its type and shape. One that begins with no rows may have any number."""
    if isinstance(own, np.ndarray):
        require((stored.dtype, stored.shape[1:], stored.ndim) == (own.dtype, own.shape[1:], own.ndim), name)
        if not len(own):
            return stored.copy()
        require(len(stored) == len(own), name)
        own[...] = stored
    elif isinstance(own, Arrays):
        own.update({key: _taken(own[key], stored[key], key) for key in {**own, **stored}})
    elif hasattr(own, "_asdict"):
        return own._make(_taken(column, stored[key], key) for key, column in own._asdict().items())
    else:
        require(own is None or stored is None or isinstance(own, float) or type(own) is type(stored), name)
        return _copied(stored)
    return own


def _copied(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _copied(own) for key, own in value.items()}
    if isinstance(value, list):
        return [_copied(own) for own in value]
    return value.copy() if isinstance(value, np.ndarray | set) else value
