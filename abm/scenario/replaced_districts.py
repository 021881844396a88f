"""What becomes of a real city's districts when other districts are put over them."""

import warnings
from collections.abc import Mapping
from typing import Any

from abm.errors import ScenarioWarning
from abm.scenario.city import DISTRICT_LISTS
from abm.translation import msg


def drop_replaced_districts(merged: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """Take from a scenario's nested values what no longer fits, with a warning. Nothing is validated yet.

    Only a city whose districts have codes is treated so. In any other, unequal lists are refused as a slip.
    """
    city = merged.get("city")
    if not isinstance(city, dict) or not isinstance(codes := city.get("district_codes"), list) or not codes:
        return
    given = {name: own for name in DISTRICT_LISTS if isinstance(own := overrides.get(f"city.{name}"), list)}
    counts = {len(own) for own in given.values() if own}
    if type(count := overrides.get("city.districts")) is int:
        counts.add(count)
    resized = len(counts) == 1 and counts != {len(codes)}
    if not resized and given.get("district_names", city.get("district_names")) == city.get("district_names"):
        return
    lost = [name for name in DISTRICT_LISTS if resized and name not in given and city.pop(name, None)]
    for name, needs in (
        ("district_age_bands", "district_ages"),
        ("deprivation_spread", "district_deprivation"),
    ):
        if needs in lost:
            city.pop(name, None)
    lost, names = [f"city.{own}" for own in lost], given.get("district_names", [])
    for section in ("rules", "measures"):
        rules = merged.get(section)
        for name, rule in list(rules.items()) if isinstance(rules, dict) else ():
            spells = rule.get("district_spells") if isinstance(rule, dict) else None
            if isinstance(spells, list) and any(
                isinstance(own, list) and own and own[0] not in names for own in spells
            ):
                lost.append(
                    f"{section}.{name}.district_spells" if rule.get("spells") else f"{section}.{name}"
                )
                del rule["district_spells"]
                if not rule.get("spells"):  # With no dates left, it would hold everywhere and always.
                    del merged[section][name]
    if lost:
        warnings.warn(
            msg(
                "The city's {districts} districts are replaced, so these are left out: {keys}.",
                districts=len(codes),
                keys=", ".join(lost),
            ),
            ScenarioWarning,
            stacklevel=2,
        )
