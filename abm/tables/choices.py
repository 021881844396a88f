"""What a user has said about a table of cases, checked."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from abm.errors import InputError, suggest
from abm.tables.questions import sentences
from abm.translation import msg

SERIES = (
    "new_cases",
    "confirmed",
    "active",
    "quarantine",
    "recovered",
    "deaths",
    "new_recovered",
    "new_deaths",
)
FLOWS = {"confirmed": "new_cases", "recovered": "new_recovered", "deaths": "new_deaths"}
"""Each cumulative series, and that of its new counts."""
TOTAL_OF = {flow: total for total, flow in FLOWS.items()}
TIME_ROLES = ("date", "first_day", "last_day", "year", "month", "day", "epi_week", "iso_week")
_OPTIONS = {
    "counts": ("new", "cumulative"),
    "gaps": ("missing", "added"),
    "repeated": ("sum", "first", "last"),
    "blanks": ("zero", "missing"),
}


class Choices(NamedTuple):
    """As in `read_cases`.

    Attributes:
        series: Series → the column or the rows that hold it.
        only: Whether no other series is wanted.
        times: One of the `TIME_ROLES` → its column.
    """

    series: dict[str, str]
    only: bool
    times: dict[str, str]
    counts: str | None
    gaps: str | None
    repeated: str | None
    blanks: str | None

    @classmethod
    def of(cls, series: object, columns: object, date_column: str | None, **options: str | None) -> "Choices":
        """From the arguments of `read_cases`."""
        for name, value in options.items():
            if value not in (None, *_OPTIONS[name]):
                raise no_such_choice(f"--{name}", value, _OPTIONS[name])
        asked = roles_of(series, (*SERIES, "cases"), "series")
        roles = roles_of(columns, (*SERIES, "cases", *TIME_ROLES))
        times = {role: roles.pop(role) for role in TIME_ROLES if role in roles}
        named = {"confirmed" if name == "cases" else name: own for name, own in (asked | roles).items()}
        return cls(named, bool(asked), ({"date": date_column} if date_column else {}) | times, **options)


def no_such_choice(flag: str, value: object, choices: Collection[str]) -> InputError:
    """The refusal of an option's value."""
    return InputError(
        msg(
            "{flag} cannot be {value!r}. Choose from: {choices}.",
            flag=flag,
            value=value,
            choices=", ".join(choices),
        )
    )


def roles_of(given: object, known: Collection[str], what: str = "role") -> dict[str, str]:
    """A user's dictionary from roles to columns."""
    if not isinstance(given, Mapping | None):
        name = "series" if what == "series" else "columns"
        example = f'{{"{next(iter(known))}": "A"}}'
        raise InputError(
            msg(
                "{argument} is a dictionary from names to headers, like {example}.",
                argument=name,
                example=example,
            )
        )
    for role in given or ():
        if role not in known:
            if what == "series":
                raise InputError(
                    sentences(msg("There is no series {name!r}.", name=role), suggest(role, known))
                )
            raise InputError(sentences(msg("There is no role {name!r}.", name=role), suggest(role, known)))
    return {role: str(column) for role, column in (given or {}).items()}
