"""Reads a checkpoint of format 1, whose state was one list, as the states of today's parts."""

from typing import Any

import numpy as np

from abm.kernels.columns import NEVER, Array
from abm.state import State

_WITHOUT_CHANCES = {"chances_of_admission": 0, "chances_of_death": 0, "ended_by_hand": 1}
"""For a checkpoint that lacks them. Its run then gives the counted figures as the expected ones."""


def states_of(values: dict[str, Any], arrays: dict[str, Array]) -> dict[str, State]:
    """From its manifest and its arrays."""

    def under(prefix: str) -> dict[str, Array]:
        return {name.removeprefix(prefix): own for name, own in arrays.items() if name.startswith(prefix)}

    day, people, money = values["day"], under("people/"), under("economy/")
    added = {name: own for name, own in _WITHOUT_CHANCES.items() if name not in values["figures"]}
    journal = np.hstack([arrays["journal"], np.tile(np.array([*added.values()], int), (day, 1))])
    spells = [tuple(own) for own in values["spells"]]
    version, words, pending = values["random"]
    no_earlier = {name: people[name][:0] for name in ("infected_day", "peak_day", "fate", "cause", "variant")}
    no_earlier |= {"infections": people["infections"][:0], "person": np.empty(0, np.int32)}
    return {
        # Whether a trigger ever fired is now worked out when the results are asked for.
        "clock": {"day": day, "notices": [own for own in values["remarks"] if "never came into" not in own]},
        "engine": {
            "columns": people,
            "notes": under("notes/"),
            "earlier_infections": under("earlier/") or no_earlier,
            "counts": _WITHOUT_CHANCES | values["counters"],
            "any_vaccinated": bool((people["protected_day"] != NEVER).any()),
        },
        "journal": {"contents": {"names": (*values["figures"], *added), "table": journal}},
        "ledger": {"by_district": arrays["costs"]},
        **({"economy": money | {"balances": money}} if money else {}),
        "plans": {
            "home_until": dict(arrays["home_until"].tolist()),
            "moves": {(person, period): slot for person, period, slot in arrays["moves"].tolist()},
            "capacity": dict(values["own_capacity"]),
        },
        "government": {
            "spells": spells,
            "in_force": {rule: at for at, (rule, _, last, _) in enumerate(spells) if last == day - 1},
            **{name: values[name] for name in ("days_on_end", "weary_days")},
        },
        "mesa": {"period": values["period"], "generators": ((version, tuple(words), pending), values["rng"])},
    }
