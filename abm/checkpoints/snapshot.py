"""All that a run has come to, as named arrays and a few plain values; and putting that into a new model."""

from dataclasses import astuple
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from abm.agents.government import Spell
from abm.checkpoints.validation import check_people, require
from abm.city.city import City
from abm.engine.engine import COUNTERS, INFECTION_COLUMNS
from abm.kernels.codes import Period, Slot
from abm.kernels.columns import NEVER, Array
from abm.policy.arguments import PERIOD_NAMES
from abm.scenario.ensembles import member_of
from abm.scenario.overrides import overlay, validate
from abm.scenario.settings import Scenario
from abm.scenario.timeline import changed
from abm.simulation.journal import BLANK, FIGURES
from abm.simulation.plans import Plans

if TYPE_CHECKING:
    from abm.model import CityModel

M = TypeVar("M", bound="CityModel")
_WITHOUT_CHANCES = {"chances_of_admission": 0, "chances_of_death": 0, "ended_by_hand": 1}
"""For a checkpoint that lacks them. Its run then gives the counted figures as the expected ones."""


class Snapshot(NamedTuple):
    """Everything but the scenario and the city. Since draws are keyed, the engine has no generator."""

    values: dict[str, Any]
    arrays: dict[str, Array]


def take(model: "CityModel") -> Snapshot:
    """The arrays may be the model's own, so use them before it steps again."""
    model._require_whole_day()
    engine, government, plans = model._engine, model.government, model._plans
    arrays = _columns(model) | {f"notes/{name}": column for name, column in engine.notes.items()}
    arrays |= {"journal": model._journal.table(), "costs": model._ledger.by_district()}
    for name in engine.earlier[0] if engine.earlier else ():
        arrays[f"earlier/{name}"] = np.concatenate([part[name] for part in engine.earlier])
    arrays["home_until"] = np.array(list(plans.home_until.items()), dtype=np.int64).reshape(-1, 2)
    arrays["moves"] = np.array([(*key, slot) for key, slot in plans.moves.items()], dtype=np.int64).reshape(
        -1, 3
    )
    values = {
        "replicate": model.replicate,
        "day": model.day,
        "period": model.period,
        "transmissibility": model._transmissibility,
        "remarks": list(model._remarks),
        "figures": list(FIGURES),
        "counters": dict(zip(COUNTERS, engine.totals().tolist(), strict=True)),
        "spells": [astuple(spell) for spell in government._spells],
        "days_on_end": dict(government._days_on_end),
        "weary_days": dict(government._weary_days),
        "own_capacity": list(plans.capacity.items()),
        "random": model.random.getstate(),  # Mesa's two generators, which users' agents may draw from.
        "rng": model.rng.bit_generator.state,
    }
    return Snapshot(values, arrays)


def _columns(model: "CityModel") -> dict[str, Array]:
    """The arrays that a run writes to, and whose shape the scenario fixes."""
    people, economy = model._engine.people, model._economy
    columns = {
        f"people/{name}": column
        for name, column in people._asdict().items()
        if column.flags.writeable and name != "hit"  # Between days nobody is hit.
    }
    if economy:
        columns |= {f"economy/{name}": column for name, column in economy.balances._asdict().items()}
        for name in ("accounts", "acting_out_of_savings", "acting_standing"):
            columns[f"economy/{name}"] = getattr(economy, name)
    return columns


def revive(kind: type[M], settings: Scenario, city: City, snapshot: Snapshot, threads: int) -> M:
    """A new model in the snapshot's state. An unsound one raises `ValueError` or the like."""
    values = snapshot.values
    day, replicate = values["day"], values["replicate"]
    require(type(day) is int and 0 <= day <= settings.days, "day")
    require(type(replicate) is int and 0 <= replicate < 2**63, "replicate")
    solved = {"disease.r0": None, "disease.transmissibility": values["transmissibility"]}
    model = kind.__new__(kind)
    model._assemble(
        settings, validate(overlay(member_of(settings, replicate).given(), solved)), city, replicate, threads
    )
    _restore_engine(model, snapshot)
    _restore_journal(model, snapshot)
    _restore_agents(model, snapshot)
    for when, change in model._changes.items():
        if when < day:
            model.current = changed(model.current, change)
    model._tune()
    # Mesa's clock and collector go through the past days. Its versions keep time in different ways, but all
    # call `_user_step`.
    step, model._user_step = model._user_step, model._end_day
    for _ in range(day):
        model.step()
    model._user_step = step
    return model


def _fill(column: Array, stored: Array, name: str) -> None:
    require((stored.dtype, stored.shape) == (column.dtype, column.shape), name)
    column[...] = stored


def _restore_engine(model: "CityModel", snapshot: Snapshot) -> None:
    engine, arrays = model._engine, snapshot.arrays
    for name, column in _columns(model).items():
        _fill(column, arrays[name], name)
    for name in engine.notes.AT_FIRST:
        if f"notes/{name}" in arrays:
            _fill(engine.notes[name], arrays[f"notes/{name}"], name)
    _fill(model._ledger.costs[0], arrays["costs"], "costs")
    counters = _WITHOUT_CHANCES | snapshot.values["counters"]
    engine.counters[0] = [counters[name] for name in COUNTERS]
    engine.any_vaccinated = bool((engine.people.protected_day != NEVER).any())
    if "earlier/person" in arrays:
        count = len(arrays["earlier/person"])
        earlier = {name: np.empty(count, getattr(engine.people, name).dtype) for name in INFECTION_COLUMNS}
        engine.earlier.append({"person": np.empty(count, dtype=np.int32), **earlier})
        for name, column in engine.earlier[0].items():
            _fill(column, arrays[f"earlier/{name}"], name)
    check_people(engine, len(model.settings.variants))


def _restore_journal(model: "CityModel", snapshot: Snapshot) -> None:
    stored, names = snapshot.arrays["journal"], snapshot.values["figures"]
    require(stored.dtype == np.int64 and stored.shape == (snapshot.values["day"], len(names)), "journal")
    rows = np.tile(BLANK, (len(stored), 1))  # By name, so that a version with more figures can read it.
    rows[:, [FIGURES.index(name) for name in _WITHOUT_CHANCES]] = list(_WITHOUT_CHANCES.values())
    rows[:, [FIGURES.index(name) for name in names]] = stored
    model._journal.rows = list(rows)


def _restore_agents(model: "CityModel", snapshot: Snapshot) -> None:
    (values, arrays), government, city = snapshot, model.government, model.city
    government._spells = [
        Spell(str(rule), int(first), int(last), None if compliance is None else float(compliance))
        for rule, first, last, compliance in values["spells"]
    ]
    require(
        all(
            spell.rule.isidentifier() and 0 <= spell.first_day <= spell.last_day < values["day"]
            for spell in government._spells
        ),
        "spells",
    )
    government._running = {
        spell.rule: spell for spell in government._spells if spell.last_day == values["day"] - 1
    }
    for name in ("days_on_end", "weary_days"):
        require(all(0 <= int(days) <= values["day"] for days in values[name].values()), name)
        getattr(government, f"_{name}").update({rule: int(days) for rule, days in values[name].items()})
    home_until, moves = arrays["home_until"], arrays["moves"]
    require(home_until.dtype == moves.dtype == np.int64, "plans")
    require(((home_until >= 0) & (home_until < (city.population, NEVER))).all(), "home_until")
    require(((moves >= 0) & (moves < (city.population, Period.NIGHT, len(Slot)))).all(), "moves")
    model._plans = Plans(
        dict(home_until.tolist()),
        {(person, period): slot for person, period, slot in moves.tolist()},
        {int(place): float(share) for place, share in values["own_capacity"]},
    )
    require(values["period"] in PERIOD_NAMES, "period")
    model.period, model._remarks = values["period"], tuple(map(str, values["remarks"]))
    version, words, pending = values["random"]
    model.random.setstate((version, tuple(words), pending))
    model.rng.bit_generator.state = values["rng"]
