"""The table of migration: the defaults that a file of format 1 keeps, so that it keeps its meaning."""

from collections.abc import Mapping
from typing import Any

from abm.translation import msg

FORMAT_1: dict[str, dict[str, Any]] = {
    msg("Families visit each other"): {"places.visit.families": 0},
    msg("People ride public transport, which rule 4 can limit"): {
        "people.transit_riders": 0.0,
        "rules.closed_places.kinds": ("workplace", "school", "shop", "leisure"),
    },
    msg("People make up for lost trips"): {
        f"behavior.made_up_{trips}": 0.0 for trips in ("shopping", "visits", "outdoors")
    },
    msg("There are preschools and universities, and employment goes by age"): {
        "people.preschool": 0.0,
        "people.university": 0.0,
        "people.employment_by_age": (1.0,) * 10,
    },
    msg("Deprivation does more"): {
        "deprivation.crowding": 1.0,
        "deprivation.remote_work": 1.0,
        "deprivation.staying_home": 0.0,
    },
    msg("Severity goes by sex, and not all who die pass through intensive care"): {
        "disease.male_risk": 1.0,
        "disease.death_on_ward_by_age": (0.0,) * 10,
        "disease.death_at_home": 0.0,
        "disease.hospital_by_age": {
            "covid19": (0.0005, 0.00165, 0.0072, 0.0208, 0.0343, 0.0765, 0.1328, 0.20655, 0.2457, 0.2457)
        },
        "disease.intensive_care_by_age": {
            "covid19": (
                0.00003,
                0.00008,
                0.00036,
                0.00104,
                0.00216,
                0.00933,
                0.03639,
                0.08923,
                0.1742,
                0.1742,
            )
        },
    },
    msg("Where districts have centers, people choose places by distance on the map"): {"city.travel": "list"},
    msg("Transmission is tuned again, for the same R0"): {
        "disease.transmissibility": {"influenza": 0.01437, "measles": 0.248},
        "places.house.contact": 1.0,
        "places.workplace.contact": 3.5,
        "places.school.contact": 3.0,
        "places.shop.contact": 3.5,
        "places.leisure.contact": 7.5,
        "places.hospital.contact": 4.5,
        "places.open.contact": 36.0,
    },
}
"""What format 2 changes → each setting's default in format 1, or a table of them by preset."""


def defaults_of_format(number: Any, preset: Any) -> dict[str, Any]:
    """By dotted key, those that are not today's. The arguments need not be validated yet."""
    defaults = (
        {key: own for change in FORMAT_1.values() for key, own in change.items()} if number == 1 else {}
    )
    of_preset = {key: own.get(str(preset)) if isinstance(own, dict) else own for key, own in defaults.items()}
    return {key: own for key, own in of_preset.items() if own is not None}


def with_defaults_of_format(data: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """A scenario's nested values with those defaults where none is given, and the keys that were added."""
    disease, filled, added = data.get("disease"), dict(data), []
    preset = disease.get("preset", "covid19") if isinstance(disease, dict) else "covid19"
    for key, default in defaults_of_format(data.get("format"), preset).items():
        table, path = filled, key.split(".")
        for depth, name in enumerate(path, 1):
            if name not in table:
                table[name] = default if depth == len(path) else {}
                added.append(".".join(path[:depth]))
            if depth == len(path) or not isinstance(table[name], dict):
                break
            table[name] = dict(table[name])  # The caller's own stays as it is.
            table = table[name]
    return filled, added
