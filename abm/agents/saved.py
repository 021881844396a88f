"""Users' organizations in a checkpoint. A file names their classes, and nothing is imported for it."""

from collections.abc import Iterator
from typing import Any

from abm.agents.base import View
from abm.agents.organizations import Organization
from abm.agents.registry import LazyAgentsModel
from abm.errors import InputError
from abm.state import Part, State
from abm.translation import msg

_OF_EVERY_AGENT = {"model", "unique_id", "pos"}


def organizations_to_save(model: LazyAgentsModel) -> tuple[list[State], list[str]]:
    """Those that declare their state, and the names of what a checkpoint would lose."""
    saved, lost = [], []
    for own in model.agents_made():
        kind = type(own)
        if isinstance(own, View | Part):
            continue
        if not isinstance(own, Organization) or own.saved_attributes is None:
            lost += [kind.__name__] * (not isinstance(own, Organization) or own in model.simulation.actors)
            continue
        names = _declared(kind)
        if missing := [name for name in names if not hasattr(own, name)]:
            raise InputError(
                msg(
                    "{kind}.saved_attributes has {name!r}, but it has no such attribute.",
                    kind=kind.__name__,
                    name=missing[0],
                )
            )
        state = {name: getattr(own, name) for name in (*names, *{"index"} & vars(own).keys())}
        named = {"module": kind.__module__, "name": kind.__name__, "class": id(kind)}
        saved.append(named | {"id": own.unique_id, "state": state})
        lost += [f"{kind.__name__}.{name}" for name in vars(own) if name not in {*state, *_OF_EVERY_AGENT}]
    return saved, lost


def bring_back(model: LazyAgentsModel, saved: list[State]) -> list[str]:
    """Add them to a model, without calling their `__init__`. Returns a sentence for each class in doubt."""
    unknown: list[str] = []
    for own in saved:
        named = [kind for kind in _subclasses(Organization) if kind.__name__ == own["name"]]
        named = [kind for kind in named if kind.saved_attributes is not None and not issubclass(kind, Part)]
        # A script's classes are in another module when it is imported. A notebook defines one many times.
        named = [kind for kind in named if kind.__module__ == own["module"]] or named
        fitting = [kind for kind in named if {*_declared(kind), "index"} == {*own["state"], "index"}]
        if not fitting or len({kind.__module__ for kind in fitting}) > 1:
            unknown.append(
                msg(
                    "The checkpoint holds a {kind}, which is left out. Before loading, define or import that "
                    "one class, with saved_attributes = {attributes}.",
                    kind=own["name"],
                    attributes=tuple(own["state"]),
                )
            )
            continue
        # A function may have made several classes of one name. The process that saved it knows which.
        fitting = [kind for kind in fitting if id(kind) == own["class"]] or fitting
        if len(fitting) > 1 and "<locals>" in fitting[-1].__qualname__:
            unknown.append(
                msg("Several classes are called {kind}, and the last is taken. Rename one.", kind=own["name"])
            )
        organization = object.__new__(fitting[-1])
        with model.numbering_from(int(own["id"])):
            Organization.__init__(organization, model)
        for name, value in own["state"].items():
            setattr(organization, name, value)
    return unknown


def _declared(kind: type[Organization]) -> tuple[str, ...]:
    names: Any = kind.saved_attributes
    return (names,) if isinstance(names, str) else tuple(names)


def _subclasses(kind: type[Organization]) -> Iterator[type[Organization]]:
    for own in kind.__subclasses__():
        yield own
        yield from _subclasses(own)
