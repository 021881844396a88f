"""The interface of an equation model."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numba.core.errors import NumbaError

from abm.arguments import whole_number
from abm.comparison.data import Data
from abm.comparison.integrator import compiled, integrate
from abm.comparison.parameters import Parameter, on_day_0
from abm.errors import FitError, InputError, suggest
from abm.kernels.columns import Array
from abm.translation import Message, msg

Parameters = dict[str, Parameter]
Preset = str | Mapping[str, Any] | None
Columns = dict[str, Array]
"""Parameter → its value in each of several cases."""
PRECISE = 1e-10
MAX_DAYS = 7300


def terms_of(expression: str) -> dict[str, int]:
    """The sign of each state in a sum such as "C - I - D"."""
    terms: dict[str, int] = {}
    for sign, name in re.findall(r"([-+]?)\s*(\w+)", expression):
        terms[name] = terms.get(name, 0) + (-1 if sign == "-" else 1)
    return terms


class EquationModel:
    """Subclass it and give `name`, `states`, `parameters`, `derivatives`, and `series` or `compartments`.

    Each state but the first gets a parameter `initial_STATE`, which is read from the data if it is observed.
    The first state starts as the population `N` less the others.

    Attributes:
        states: The names of what is integrated.
        tallies: Those of them that are not people, such as a running count of cases.
        series: Observed series → the sum of states that it is, such as `{"confirmed": "Q + R + D"}`.
        compartments: Sum of states → the sum of a run's daily columns that it is.
        bookkeeping: Compartments that are compared with a run, but not fitted to it.
        infected: The sum of the states that are infected, by which models of a run are ranked.
        switches: State → the values that keep it empty; None holds a parameter that then has no effect.
        presets: Name → values.
        projections: Name → values that take effect after the parameter `last_day`, in forecasts.
        linear: Values with which it is fitted first, to find a start.
    """

    name: ClassVar[str]
    states: ClassVar[tuple[str, ...]]
    parameters: ClassVar[Mapping[str, Parameter]]
    tallies: ClassVar[tuple[str, ...]] = ()
    series: ClassVar[Mapping[str, str]] = {}
    compartments: ClassVar[Mapping[str, str]] = {}
    bookkeeping: ClassVar[tuple[str, ...]] = ()
    infected: ClassVar[str] = ""
    switches: ClassVar[Mapping[str, Mapping[str, float | None]]] = {}
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    projections: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    linear: ClassVar[Mapping[str, float]] = {}
    has_people: ClassVar[bool] = True
    """False for a curve that follows any one series, and has no population."""
    starts: ClassVar[int] = 8

    @staticmethod
    def derivatives(t: float, y: Any, p: Any) -> tuple[float, ...]:
        """A float for each state, per day. `p.beta` is a parameter. Numba compiles it."""
        raise NotImplementedError

    def adapt(self, parameters: Parameters, data: Data) -> Parameters:
        """Other starts and bounds that suit the data. It is not called when a preset is chosen."""
        return {}

    def r0(self, p: Any) -> float | None:
        """The basic reproduction number, if the model has one."""
        return None

    def reproduction(self, t: Array, y: Any, p: Any) -> Array | None:
        """The effective one on days `t`, where `y.S` is a state on those days."""
        return None

    def details(self, p: Any) -> dict[str, Any]:
        """What else follows from the parameters."""
        return {}

    def remarks(self, p: Any) -> list[str]:
        """What a reader of a fit should know of this model."""
        return []

    def simulate(self, days: int, preset: Preset = None, **values: Any) -> pd.DataFrame:
        """The states on days 0 to `days`, and `rt` if there is one, from a preset and any other values.

        Raises:
            FitError: If the solution blows up.
        """
        days = whole_number("days", days, 0, MAX_DAYS)
        p = self.values(preset, **values)
        columns = {name: np.array([value]) for name, value in vars(p).items()}
        states = self.solve(columns, days + 1, PRECISE)[0]
        self.require_finite(states)
        table = pd.DataFrame(states, columns=list(self.states)).rename_axis("day")
        rt = self.reproduction(np.arange(days + 1), self.named(states), p)
        return table if rt is None else table.assign(rt=rt)

    def values(self, preset: Preset = None, **values: Any) -> SimpleNamespace:
        """The `p` that `r0` and `details` take, from a preset and any other values."""
        parameters = self.with_values(self.with_values(self.declared, self.preset(preset)), values)
        return SimpleNamespace(**{name: float(own.value) for name, own in parameters.items()})

    def __repr__(self) -> str:
        # untranslated: a repr is for programmers
        return f"<Equation model {self.name!r}: {', '.join(self.states)}>"

    @cached_property
    def declared(self) -> Parameters:
        """`parameters`, with the population and the initial states."""
        for attribute in ("name", "states", "parameters"):
            if not hasattr(self, attribute):
                raise InputError(
                    msg(
                        "{model} needs the attribute {attribute}. See help(abm.EquationModel).",
                        model=type(self).__name__,
                        attribute=attribute,
                    )
                )
        if wrong := [name for name, own in self.parameters.items() if not isinstance(own, Parameter)]:
            raise InputError(
                msg(
                    "The parameter {parameter} of {model} must be like abm.Parameter(0.3, 0.01, 3).",
                    parameter=wrong[0],
                    model=self.name,
                )
            )
        for expression in (*self.series.values(), *self.compartments, self.infected):
            if unknown := set(terms_of(expression)) - set(self.states):
                raise InputError(
                    msg(
                        "{model} has no state {state}. Its states are {states}.",
                        model=self.name,
                        state=unknown.pop(),
                        states=", ".join(self.states),
                    )
                )
        declared = dict(self.parameters)
        if self.has_people:
            declared.setdefault("N", Parameter(1e6, meaning=msg("population"), limits=(1, 1e10)))
            for state in self.states[1:]:
                declared.setdefault(f"initial_{state}", Parameter(0, meaning=on_day_0(state)))
        return declared

    def preset(self, preset: Preset) -> Mapping[str, Any]:
        """The values of a preset, which may be given as they are."""
        if preset is None or isinstance(preset, Mapping):
            return preset or {}
        if preset not in self.presets:
            hint = suggest(preset, self.presets) if self.presets else msg("It has none.")
            raise InputError(
                msg("{model} has no preset {preset!r}.", model=self.name, preset=preset) + " " + hint
            )
        return self.presets[preset]

    def known(self, name: str, parameters: Parameters) -> Parameter:
        """The parameter that a user names."""
        if name not in parameters:
            raise InputError(
                msg("{model} has no parameter {parameter!r}.", model=self.name, parameter=name)
                + " "
                + suggest(name, list(parameters)[:60])
            )
        return parameters[name]

    def with_values(self, parameters: Parameters, values: Mapping[str, Any]) -> Parameters:
        """The parameters with a user's values, which are checked."""
        own = {name: self.known(name, parameters) for name in values}
        return parameters | {
            name: replace(own[name], value=own[name].checked(name, values[name])) for name in own
        }

    def revise(self, parameters: Parameters, data: Data) -> Parameters:
        """Parameters that depend on the values that a user has fixed."""
        return {}

    def estimate(self, parameters: Parameters, data: Data) -> dict[str, float] | None:
        """The best values of the free parameters, if they can be had with no search."""
        return None

    def people(self, p: Columns) -> Array:
        """How many there are in all the states."""
        return p["N"]

    def initial(self, p: Columns) -> Array:
        """Case and state → its value on day 0."""
        others = [p[f"initial_{state}"] for state in self.states[1:]]
        placed = sum(p[f"initial_{state}"] for state in self.states[1:] if state not in self.tallies)
        rest = self.people(p) - placed
        return np.column_stack([np.where(rest >= 0, rest, np.nan), *others])

    def solve(self, p: Columns, days: int, tolerance: float) -> Array:
        """Case, day and state → its value; NaN where it has blown up."""
        values = np.column_stack([p[name] for name in self.declared]).astype(float)
        return integrate(self._rates, values, self.initial(p), days, tolerance)

    def observe(self, expression: str, states: Array, p: Columns) -> Array:
        """Case and day → a sum of states."""
        terms = terms_of(expression).items()
        return np.asarray(sum(sign * states[..., self.states.index(state)] for state, sign in terms))

    def named(self, states: Array) -> SimpleNamespace:
        """One case's states, as the `y` of `reproduction`."""
        return SimpleNamespace(**dict(zip(self.states, states.T, strict=True)))

    def require_finite(self, states: Array) -> None:
        """Say why one case has no solution, if it has none."""
        failed = np.asarray(~np.isfinite(states).all(axis=1))
        if failed[0]:
            raise FitError(
                msg(
                    "{model} starts with more people in its states than its population. Raise that.",
                    model=self.name,
                )
            )
        if failed.any():
            raise FitError(
                msg(
                    "With these values {model} blows up, or changes too fast to follow, before day "
                    "{day}. Check the fixed values and the bounds.",
                    model=self.name,
                    day=failed.argmax(),
                )
            )

    @cached_property
    def _rates(self) -> Any:
        record = np.array(
            [tuple(own.value for own in self.declared.values())], [(n, "f8") for n in self.declared]
        )
        try:
            # Compiled code checks no index, so it is first tried in Python.
            with np.errstate(all="ignore"):
                rates = self.derivatives(0.5, np.ones(len(self.states)), record.view(np.recarray)[0])
            if whole := [own for own in rates if isinstance(own, int)]:
                raise TypeError(msg("write {value}.0 for {value}", value=whole[0]))
            count = len(rates)
            if count != len(self.states):
                raise ValueError(
                    msg(
                        "it returns {values} values for {states} states",
                        values=count,
                        states=len(self.states),
                    )
                )
            return compiled(self.derivatives, tuple(self.declared), count)
        except (NumbaError, NotImplementedError, ValueError, LookupError, TypeError, AttributeError) as error:
            cause = str(error) if isinstance(str(error), Message) else str(error)[:300]
            raise InputError(
                msg(
                    "{model}.derivatives must be a static method of (t, y, p) that numba can compile, "
                    "and return a tuple of floats: {cause}",
                    model=self.name,
                    cause=cause or msg("it is missing"),
                )
            ) from error
