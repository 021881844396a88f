"""Reading numbers, with either decimal mark and any grouping of thousands."""

import re
from collections.abc import Iterable
from functools import lru_cache

# untranslated: cells of users' files
_MISSING_WORDS = r"- -- – — . .. ... : ? na n/a #n/a #n/d n.a. nan null none nd n/d n.d. sd s/d missing \n"
# untranslated: cells of users' files
_MISSING = frozenset(("", *_MISSING_WORDS.split(), "sin dato", "sin datos", "sem dado", "sem dados"))
_HIDDEN = re.compile(r"<\s*\d{1,2}|-9{3,}(?:\.0+)?|\*+|suppressed", re.I)
_FAILED_FORMULA = re.compile(r"#\S+[!?]")
_FOOTNOTE = re.compile(r"(?<=\d)(?: ?(?:\([\da-z]\)|\*+|[¹²³†])| [bep]{1,2})$")
_NO_DATE = re.compile(
    r"(9999[-/]99[-/]99|99[-/]99[-/]9999|0000[-/]00[-/]00|00[-/]00[-/]0000"
    r"|9999-12-31|1899-12-3[01]|1900-01-01)([ t][0:.]+)?|[-/] +[-/]"
)
"""What databases write for a date that is not known, or has not come."""
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|[1-9]\d{{0,2}}(?:[ ']\d{{3}})+|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:e[-+]?\d{{1,3}})?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def is_missing(cell: str) -> bool:
    """Whether a cell says that there is no value."""
    return cell.casefold() in _MISSING or bool(_NO_DATE.fullmatch(cell.casefold()))


def is_hidden(cell: str) -> bool:
    """Whether it stands, among counts, for one that the publisher keeps back."""
    return bool(_HIDDEN.fullmatch(cell))


def lacks_its_number(cell: str) -> bool:
    """Whether it is missing, hidden, or a spreadsheet's error such as #REF!."""
    return is_missing(cell) or is_hidden(cell) or bool(_FAILED_FORMULA.fullmatch(cell))


def has_footnote(cell: str) -> bool:
    """As 31* has, or 22319(1), or Eurostat's provisional 62 p."""
    return bool(_FOOTNOTE.search(cell))


@lru_cache(maxsize=4096)
def number(cell: str, mark: str) -> float | None:
    """The cell's value if its decimal mark is this one, or None if it cannot be read so."""
    text = re.sub(r"\s", " ", cell.lower()).replace("−", "-").replace("’", "'")
    text = re.sub(r"^\((.*)\)$", r"-\1", _FOOTNOTE.sub("", text))  # Accountants' negative numbers.
    if len(text) > 40 or not _FORMS[mark].fullmatch(text):
        return None
    value = float(re.sub(rf"[^\d{mark}e+-]", "", text).replace(",", "."))
    return value if abs(value) < 1e30 else None


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return any(number(cell, mark) is not None for mark in _FORMS)


def decimal_marks(cells: Iterable[str], small: bool = False) -> str:
    """The decimal marks with which all the numbers among these cells can be read, and differently."""
    readings = [(cell, number(cell, "."), number(cell, ",")) for cell in cells]
    readings = [own for own in readings if own[1:] != (None, None)]
    marks = "." * all(point is not None for _, point, _ in readings)
    marks += "," * all(comma is not None for _, _, comma in readings)
    unclear = [cell for cell, point, comma in readings if point != comma]
    if len(marks) < 2 or not unclear:
        return marks[:1]
    # Only the likes of 1.234 are left. Beside whole numbers that all stop short of 1000, they are thousands.
    whole = [abs(point or 0) for _, point, comma in readings if point == comma]
    signs = set(re.findall("[.,]", "".join(unclear)))
    if len(signs) == 1 and small:
        return signs.pop()
    if len(signs) == 1 and whole and 0 < max(whole) < 1000:
        return "," if signs == {"."} else "."
    return marks
