"""Copying a model, with whatever a user has added to it in Python."""

from copy import deepcopy
from typing import TYPE_CHECKING, Any

import mesa

from abm.agents.organizations import Organization
from abm.checkpoints.snapshot import M, revive, take

if TYPE_CHECKING:
    from abm.model import CityModel

_BUILT_IN = ("government", "health_authority", "hospitals", "_campaign")


def users_organizations(model: "CityModel") -> list[Organization]:
    """Those that a user has added, and that act."""
    built_in = [getattr(model, name) for name in _BUILT_IN]
    return [organization for organization in model._acting if organization not in built_in]


def fork(model: M) -> M:
    """Mesa's own parts cannot be deep-copied, so the copy starts as a snapshot and is then given the rest."""
    copy = revive(type(model), model.settings, model.city, take(model), model._engine.threads)
    # Wherever a user's object refers to a part of the model, its copy refers to the copy's.
    memo: dict[int, Any] = {id(model): copy}
    for name in ("city", "columns", "restrictions", "random", "rng", *_BUILT_IN):
        memo[id(getattr(model, name))] = getattr(copy, name)
    pairs = [(model, copy), *((view, copy._view(*key)) for key, view in model._views.items())]
    memo |= {id(old): new for old, new in pairs}
    for old, new in pairs:
        vars(new).update(
            {name: deepcopy(value, memo) for name, value in vars(old).items() if name not in vars(new)}
        )
    copy.government._user_rules = deepcopy(model.government._user_rules, memo)
    copy.datacollector = deepcopy(model.datacollector, memo)
    copy._acting = [deepcopy(organization, memo) for organization in model._acting]
    known = {id(old) for old, _ in pairs} | {id(getattr(model, name)) for name in _BUILT_IN}
    for agent in mesa.Model.agents.fget(model):  # The model's own property would make every person.
        if id(agent) not in known:
            copy._next_id = agent.unique_id
            copy.register_agent(deepcopy(agent, memo))
    copy._next_id = model._next_id
    copy.running = model.running
    return copy
