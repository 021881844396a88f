"""Reads a checkpoint of format 1, whose state was one list, as the states of today's parts."""

from typing import Any

import numpy as np

from abm.kernels.cause import NOT_INFECTED
from abm.kernels.codes import Ending, Fate, Slot
from abm.kernels.codes import State as Health
from abm.kernels.columns import NEVER, Array
from abm.state import State

_WITHOUT_CHANCES = {"chances_of_admission": 0, "chances_of_death": 0, "ended_by_hand": 1}
"""For a checkpoint that lacks them. Its run then gives the counted figures as the expected ones."""
_WITHOUT_VISITS = {"infections_visit": 0, "infections_transit": 0}
_DEATH = 4
_KIND_BITS, _PERIOD_SHIFT = 3, 58


def with_todays_rooms(arrays: dict[str, Array]) -> dict[str, Array]:
    """Nobody had a circle or a line, so those slots hold the house."""
    slots = arrays["rooms/of_person"]
    unused = np.repeat(slots[:, :1], len(Slot) - Slot.VISIT, axis=1)
    return arrays | {
        "rooms/of_person": np.hstack([slots, unused]),
        "rooms/seat_in_circle": np.zeros(len(slots), dtype=np.uint16),
    }


def states_of(values: dict[str, Any], arrays: dict[str, Array]) -> dict[str, State]:
    """From its manifest and its arrays."""

    def under(prefix: str) -> dict[str, Array]:
        return {name.removeprefix(prefix): own for name, own in arrays.items() if name.startswith(prefix)}

    day, people, money = values["day"], under("people/"), under("economy/")
    added = {name: own for name, own in _WITHOUT_CHANCES.items() if name not in values["figures"]}
    figures = dict(zip(values["figures"], arrays["journal"].T, strict=True))
    figures |= {name: np.full(day, own) for name, own in added.items()}
    figures |= _deaths_by_place(figures)
    deaths = {name: int(own[-1:].sum()) for name, own in figures.items() if name.startswith("died_")}
    # Python code may have killed someone since the last day ended.
    deaths["died_at_home"] += values["counters"]["entered_dead"] - sum(deaths.values())
    spells = [tuple(own) for own in values["spells"]]
    version, words, pending = values["random"]
    no_earlier = {name: people[name][:0] for name in ("infected_day", "peak_day", "fate", "cause", "variant")}
    no_earlier |= {"infections": people["infections"][:0], "person": np.empty(0, np.int32)}
    # Whether a trigger ever fired is now worked out when the results are asked for.
    # untranslated: looked for in the English text
    notices = [own for own in values["remarks"] if "never came into" not in own]
    return {
        "clock": {"day": day, "notices": notices},
        "engine": {
            "columns": _infections(people, people["state"]) | {"vaccine": np.zeros_like(people["state"])},
            "notes": under("notes/"),
            "earlier_infections": _infections(under("earlier/") or no_earlier, np.array(Health.RECOVERED)),
            "counts": _WITHOUT_CHANCES | _WITHOUT_VISITS | values["counters"] | deaths,
            "any_vaccinated": bool((people["protected_day"] != NEVER).any()),
        },
        "journal": {"contents": {"names": tuple(figures), "table": np.column_stack([*figures.values()])}},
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


def _deaths_by_place(figures: dict[str, Array]) -> dict[str, Array]:
    """Running totals. Only those who found no bed died outside intensive care."""
    at_home, on_ward = (figures[f"deaths_without_{own}"].cumsum() for own in ("ward_bed", "intensive_care"))
    return {
        "died_at_home": at_home,
        "died_on_ward": on_ward,
        "died_in_intensive_care": figures["entered_dead"] - at_home - on_ward,
    }


def _infections(columns: dict[str, Array], state: Array) -> dict[str, Array]:
    """In today's codes. The day on which one ended was not kept, nor where someone died."""
    cause, fate = columns["cause"], columns["fate"]
    below_period = cause & (1 << _PERIOD_SHIFT) - 1
    kind, rest = below_period & (1 << _KIND_BITS) - 1, below_period >> _KIND_BITS
    ending = np.select(
        [state == Health.DEAD, (state == Health.RECOVERED) | (state == Health.SUSCEPTIBLE)],
        [Ending.UNKNOWN_PLACE, Ending.RECOVERY],
    )
    return columns | {
        "cause": np.where(cause == NOT_INFECTED, cause, rest << _KIND_BITS + 1 | kind),
        "fate": np.where(fate == _DEATH, Fate.DEATH_IN_INTENSIVE_CARE, fate).astype(np.uint8),
        "ending": (ending * (columns["infections"] > 0)).astype(np.uint8),
        "ended_day": np.full(len(fate), NEVER, dtype=np.int16),
    }
