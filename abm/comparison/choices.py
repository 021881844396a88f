"""Settles which parameters are fitted, between which bounds, and what the others are."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from abm.comparison.data import Data
from abm.comparison.equations import EquationModel, Parameters, Preset, terms_of
from abm.comparison.parameters import Parameter
from abm.errors import InputError, suggest
from abm.tables.choices import TOTAL_OF
from abm.translation import msg


@dataclass(frozen=True)
class Choices:
    """The user's, as `abm.fit` describes them."""

    preset: Preset = None
    free: Collection[str] | None = None
    fixed: Mapping[str, Any] = field(default_factory=dict)
    bounds: Mapping[str, Any] = field(default_factory=dict)
    weights: Mapping[str, Any] = field(default_factory=dict)


def settle_parameters(model: EquationModel, data: Data, choices: Choices) -> Parameters:
    """The model's own, then the preset's or those that suit the data, then the user's."""
    p = model.with_values(model.declared, model.preset(choices.preset))
    if model.has_people:
        if data.population is None and choices.preset is None and "N" not in choices.fixed:
            raise InputError(
                msg(
                    "{model} needs the number of people that the cases come from. Give --population.",
                    model=model.name,
                )
            )
        p["N"] = p["N"].held(data.population)
    own = _users_own(model, p, choices)
    p |= own
    if choices.preset is None:
        p |= model.adapt(dict(p), data)
    for state in data.unused if data.from_city or choices.preset is None else ():
        p |= {name: p[name].held(value) for name, value in model.switches.get(state, {}).items()}
        p |= {name: p[name].held(0) for name in [f"initial_{state}"] if name in p}
    if model.has_people:
        p |= _observed_on_day_0(model, p, data, choices.preset is None)
    p |= _users_own(model, p, choices)
    p |= {
        name: new
        for name, new in model.revise(dict(p), data).items()
        if name not in own or not model.has_people
    }
    if choices.free is not None:
        for name in choices.free:
            if name in choices.fixed:
                raise InputError(msg("{parameter} is both free and fixed. Leave one out.", parameter=name))
            if (parameter := model.known(name, p)).low is None or parameter.high is None:
                raise InputError(
                    msg(
                        "{parameter} has no bounds to be fitted within. Give some: --bounds "
                        "{parameter}=LOW:HIGH.",
                        parameter=name,
                    )
                )
            p[name] = parameter.within(
                min(parameter.low, parameter.value), max(parameter.high, parameter.value)
            )
        p = {name: p[name] if name in (*choices.free, *choices.bounds) else p[name].held() for name in p}
    return {name: own.within(own.low or 0, own.high or 0) if own.free else own for name, own in p.items()}


def _users_own(model: EquationModel, p: Parameters, choices: Choices) -> Parameters:
    own: Parameters = {}
    for name, pair in choices.bounds.items():
        parameter = model.known(name, p)
        if name in choices.fixed:
            raise InputError(msg("{parameter} is fixed, so it takes no bounds.", parameter=name))
        if parameter.choices:
            raise InputError(msg("{parameter} is a choice, so it takes no bounds.", parameter=name))
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(
                msg(
                    "The bounds of {parameter} are {bounds!r}, but they must be a low and a high one.",
                    parameter=name,
                    bounds=pair,
                )
            )
        low, high = (
            model.declared[name].checked(msg("A bound of {parameter}", parameter=name), value)
            for value in pair
        )
        if low >= high:
            raise InputError(
                msg(
                    "The bounds of {parameter} are {low} and {high}, but the lower comes first.",
                    parameter=name,
                    low=format(low, "g"),
                    high=format(high, "g"),
                )
            )
        own[name] = parameter.within(low, high)
    for name, value in choices.fixed.items():
        parameter = model.known(name, p)
        own[name] = parameter.held(None if value is None else model.declared[name].checked(name, value))
    return own


def _observed_on_day_0(model: EquationModel, p: Parameters, data: Data, guess: bool) -> Parameters:
    """The initial states that make the model start where the data do."""
    known: dict[str, float] = {}
    found: Parameters = {}
    levels = [name for name in data.series if name not in TOTAL_OF and name != "infected"]
    for name in sorted(levels, key=lambda name: len(terms_of(data.sums[name]))):
        terms, values = terms_of(data.sums[name]), data.series[name].dropna()
        open_states = [state for state, sign in terms.items() if sign > 0 and state not in known]
        if model.states[0] in terms or not open_states or values.empty:
            continue
        state, key = open_states[0], f"initial_{open_states[0]}"
        rest = max(values.iloc[0] - sum(sign * known.get(own, 0) for own, sign in terms.items()), 0)
        known[state] = float(rest)
        # A model with no other way in needs someone infected, even if the data start with nobody.
        if values.index[0] or (rest == 0 and p[key].free and guess and not data.from_city):
            found[key] = p[key].within(0, 2 * rest + 1, rest + 0.5)
        elif len(open_states) > 1 and p[key].free and guess:  # The sum is known, but not its parts.
            other = f"initial_{open_states[1]}"
            found |= {key: p[key].within(0, 3 * rest + 10, rest), other: p[other].within(0, rest, 0)}
        else:
            found[key] = Parameter(float(rest), 0, 3 * rest + 10, p[key].meaning, fixed=True)
    if guess and "confirmed" in levels and "active" not in levels and "active" in model.series:
        key, so_far = f"initial_{model.series['active']}", data.series["confirmed"].dropna().iloc[0]
        if key not in found and key in p and not p[key].free and so_far > 0:
            found[key] = p[key].within(0, so_far, min(data.level, so_far))
    return found


def settle_weights(data: Data, choices: Choices) -> dict[str, float]:
    """Each fitted series' weight."""
    weights = dict.fromkeys(data.fitted, 1.0)
    for name, weight in choices.weights.items():
        if name not in weights:
            raise InputError(
                msg("{series!r} is not among the series fitted, so it takes no weight.", series=name)
                + " "
                + suggest(name, weights)
            )
        weights[name] = Parameter(1).checked(msg("The weight of {series}", series=name), weight)
    if not np.any(list(weights.values())):
        raise InputError(msg("Every weight is 0. Raise one."))
    return weights
