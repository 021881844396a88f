"""Reads what an analyst typed into a form. A refusal names the field by its label."""

import datetime as dt
import re

from abm.errors import InputError
from abm.translation import msg, number


def whole(text: str, label: str, low: int, high: int) -> int:
    """It has no decimals, so a point, a comma or a space between groups of three separates thousands."""
    digits = re.sub(r"\D", "", text) if re.fullmatch(r"\d{1,3}([.,\s]\d{3})+", text) else text
    if not (digits.isascii() and digits.isdecimal() and len(digits) < 12 and low <= int(digits) <= high):
        raise InputError(
            msg(
                "{label} must be a whole number from {low} to {high}, not “{text}”.",
                label=label,
                low=number(low),
                high=number(high),
                text=text[:40],
            )
        )
    return int(digits)


def decimal(text: str, label: str, low: float, high: float) -> float:
    """With a point or a comma as its decimal mark."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise InputError(
            msg(
                "{label}: “{text}” can be read in two ways. Write it with no separator of thousands.",
                label=label,
                text=text,
            )
        )
    plain = text.removesuffix("%").strip().replace(",", ".")
    if not (re.fullmatch(r"[0-9]*\.?[0-9]+", plain) and low <= float(plain) <= high):
        raise InputError(
            msg(
                "{label} must be a number from {low} to {high}, not “{text}”.",
                label=label,
                low=number(low, ",.10g"),
                high=number(high, ",.10g"),
                text=text[:40],
            )
        )
    return float(plain)


def share(text: str, label: str) -> float:
    """From a percentage."""
    return round(decimal(text, label, 0, 100) / 100, 10)


def date(text: str, label: str, earliest: dt.date, latest: dt.date) -> dt.date:
    """As a browser's field of a date sends it."""
    try:
        found = dt.date.fromisoformat(text)
    except ValueError:
        found = dt.date.min
    if not earliest <= found <= latest:
        raise InputError(
            msg("{label} must be a date from {first} to {last}.", label=label, first=earliest, last=latest)
        )
    return found
