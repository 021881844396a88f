"""The series of a fit, as words in a message."""

from abm.translation import joined, msg

_WORDS = {
    "cases": msg("cases"),
    "deaths": msg("deaths"),
    "admissions": msg("admissions"),
    "symptomatic": msg("symptomatic"),
    "hospitalized": msg("hospitalized"),
    "intensive_care": msg("intensive care"),
}


def named(*series: str) -> str:
    """One, or a list of several."""
    return joined(", ", (_WORDS[own] for own in series))
