"""The words for the values that settings choose among."""

from abm.scenario.labels.terms import TABLES
from abm.scenario.settings import RULE_KEYS
from abm.translation import msg

KINDS_OF_PLACE: dict[str, str] = {
    "workplace": msg("workplaces"),
    "school": msg("schools"),
    "shop": msg("shops"),
    "leisure": msg("leisure places"),
    "hospital": msg("hospitals"),
    "transit": msg("public transport"),
}
_JOBS: dict[str, str] = {
    "essential": msg("essential jobs"),
    "ordinary": msg("ordinary jobs"),
    "remote": msg("remote jobs"),
    "informal": msg("informal jobs"),
}
CHOICES: dict[str, dict[str, str]] = {
    "kinds": KINDS_OF_PLACE,
    "place_kind": KINDS_OF_PLACE,
    "capacity": KINDS_OF_PLACE,
    "jobs": _JOBS,
    "preset": {
        "covid19": msg("COVID-19"),
        "influenza": msg("influenza"),
        "measles": msg("measles"),
    },
    "travel": {
        "map": msg("by distance on the map"),
        "list": msg("by the order of the districts"),
    },
    "who": {
        "known": msg("known cases"),
        "all": msg("all the infected"),
    },
    "by": {
        "sex": msg("by sex"),
        "digit": msg("by the last digit of the identity card"),
    },
    "periods": {
        "morning": msg("morning"),
        "afternoon": msg("afternoon"),
        "early_evening": msg("early evening"),
        "evening": msg("evening"),
    },
    "signal": {
        "cases": msg("reported cases"),
        "deaths": msg("deaths"),
        "hospital": msg("patients in hospital"),
        "intensive_care": msg("patients in intensive care"),
        "ward_load": msg("load on ward beds"),
        "intensive_care_load": msg("load on intensive-care beds"),
    },
    "priority": {
        **_JOBS,
        "age": msg("the oldest"),
        "chronic": msg("people with a chronic condition"),
        "hospital_staff": msg("hospital staff"),
        "pupil": msg("pupils"),
    },
    "baseline_without": TABLES,
    "measured_under": {name: TABLES[key] for name, key in RULE_KEYS.items()},
}
"""By the last part of a setting's key."""
