"""Reading dates, in numbers or with the month's name in English, Spanish or Portuguese."""

import datetime as dt
import re
import statistics
from collections.abc import Collection
from functools import lru_cache
from itertools import pairwise

from abm.tables.vocabulary import words_of
from abm.translation import msg

ORDERS = ("dmy", "mdy")
# untranslated: names in users' files
_MONTHS = (
    "january enero janeiro",
    "february febrero fevereiro",
    "march marzo marco",
    "april abril",
    "may mayo maio",
    "june junio junho",
    "july julio julho",
    "august agosto",
    "september septiembre setiembre setembro",
    "october octubre outubro",
    "november noviembre novembro",
    "december diciembre dezembro",
)
_DAY_AND_MONTH = (
    *(msg("{day} January"), msg("{day} February"), msg("{day} March"), msg("{day} April")),
    *(msg("{day} May"), msg("{day} June"), msg("{day} July"), msg("{day} August")),
    *(msg("{day} September"), msg("{day} October"), msg("{day} November"), msg("{day} December")),
)
_MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, 20)
}
_TIME_OF_DAY = re.compile(
    r"[T ,:]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.? ?m\.?)?\s*(Z|UTC|[-+]\d\d:?\d*)?$", re.I
)
_IN_NUMBERS = re.compile(r"(?:[^\W\d]{3,13}\.?,? )?X?(\d{1,4})([-/._ ]) ?(\d{1,2})\2 ?(\d{1,4})")
_ISO_WEEK = re.compile(r"(\d{4})-?W(\d\d?)", re.I)
_EXCEL_DAY_ZERO = dt.date(1899, 12, 30)


@lru_cache(maxsize=8192)
def date(cell: str, order: str) -> dt.date | None:
    """The cell's date, if it is one. `order` matters only to the likes of 03/04/2020."""
    text = _TIME_OF_DAY.sub("", cell[:80])
    try:
        if match := _IN_NUMBERS.fullmatch(text):
            first, _, second, third = match.groups()
            if len(first) == 4:
                return _date(first, int(second), third)
            return _date(third, int(second), first) if order == "dmy" else _date(third, int(first), second)
        if match := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
            return _date(match[1], int(match[2]), match[3])
        if match := _ISO_WEEK.fullmatch(text):
            return dt.date.fromisocalendar(int(match[1]), int(match[2]), 1)
        return _with_named_month(text)
    except ValueError:
        return None


def hour_of(cell: str) -> float | None:
    """The time of day after a date, in hours, if it has one."""
    if not (match := _TIME_OF_DAY.search(cell[:80])):
        return None
    hours, minutes = map(int, re.findall(r"\d+", match[0])[:2])
    return (hours % 12 + 12 * (match[3][0] in "pP") if match[3] else hours) + minutes / 60


def _with_named_month(text: str) -> dt.date | None:
    parts = re.findall(r"\d+|[a-z]+", " ".join(words_of(text)))
    months = [_MONTH_OF[part] for part in parts if part in _MONTH_OF]
    numbers = [part for part in parts if part.isdecimal()]
    if not months or len(numbers) != 2 or len(parts) > 7:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _date(year, months[-1], day)  # The last, since "mar" is also a Tuesday.


def _date(year: str, month: int, day: str) -> dt.date | None:
    full = int(year) + (len(year) == 2) * (2000 if int(year) < 69 else 1900)
    return dt.date(full, month, int(day)) if 1700 <= full <= 2200 else None


def month_of(cell: str) -> int | None:
    """The number of a month's name."""
    return _MONTH_OF.get("".join(words_of(cell)))


def day_and_month(day: dt.date | None) -> str:
    """Like 25 March, for a message."""
    return msg(_DAY_AND_MONTH[day.month - 1], day=day.day) if day else "?"


def is_date(cell: str) -> bool:
    """In either order."""
    return any(date(cell, order) for order in ORDERS)


def date_orders(cells: Collection[str]) -> list[str]:
    """The orders in which the most of these cells are dates. Two are left only if it matters."""
    readings = {order: sorted(filter(None, (date(cell, order) for cell in cells))) for order in ORDERS}
    most = max(map(len, readings.values()))
    orders = [order for order in ORDERS if len(readings[order]) == most]
    if len(orders) == 1 or all(date(cell, "dmy") == date(cell, "mdy") for cell in cells):
        return orders[:1]
    if most >= 5:  # Days in a row one way are months apart the other.
        steps = {
            order: statistics.median((later - earlier).days for earlier, later in pairwise(own))
            for order, own in readings.items()
        }
        monthly = all(own.day == 1 for own in readings[max(steps, key=steps.__getitem__)])
        if min(steps.values()) == 1 and max(steps.values()) >= 28 and not monthly:
            return [min(steps, key=steps.__getitem__)]
    return orders


def excel_date(serial: float) -> dt.date | None:
    """The date that a spreadsheet holds as this number, from 1954 to 2064."""
    return _EXCEL_DAY_ZERO + dt.timedelta(int(serial)) if 20_000 < serial < 60_000 else None


def is_iso_week(cell: str) -> bool:
    """Whether it is like 2020-W10, which `date` reads as that week's Monday."""
    return bool(_ISO_WEEK.fullmatch(cell))
