"""What holds of the equation models whatever their parameters, and adding one's own."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import abm
from abm.comparison.models import MODELS

WITH_PEOPLE = [name for name, model in MODELS.items() if model.has_people]


def any_values(name, draw):
    model = abm.equations(name)
    bounded = {key: own for key, own in model.declared.items() if own.low is not None and key != "reported"}
    values = {key: draw(st.floats(own.low, own.high)) for key, own in bounded.items()}
    return values | ({"alpha": "smooth"} if name == "sair" else {})


@pytest.mark.parametrize("name", WITH_PEOPLE)
@settings(max_examples=30)
@given(data=st.data())
def test_people_are_conserved_and_no_state_is_negative(name, data):
    model, values = abm.equations(name), any_values(name, data.draw)
    table, p = model.simulate(80, **values), model.values(**values)
    people = table[[state for state in model.states if state not in model.tallies]].sum(axis=1)
    arrivals = (1 - p.c) * p.P_f * table.index if name == "sair" else 0
    assert people.to_numpy() == pytest.approx(np.broadcast_to(p.N + arrivals, 81), rel=1e-9)
    assert table.min(axis=None) > -1e-6
    assert table.filter(["D", "C"]).diff().fillna(0).to_numpy().min(initial=0) > -1e-6


@pytest.mark.parametrize("name", WITH_PEOPLE)
@settings(max_examples=5)
@given(data=st.data())
def test_the_integrator_agrees_with_scipy(name, data):
    model, values = abm.equations(name), any_values(name, data.draw)
    table, p = model.simulate(20, **values)[list(model.states)], vars(model.values(**values))
    record = np.rec.fromrecords([tuple(p.values())], names=list(p))[0]
    solved = solve_ivp(
        model.derivatives, (0, 20), table.iloc[0], "DOP853", args=(record,), rtol=1e-11, atol=1e-20
    )
    assert table.iloc[-1].to_numpy() == pytest.approx(solved.y[:, -1], rel=1e-3, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "rate", "values"),
    [
        ("sair", "b0", {"P_f": 0, "delta1": 0, "alpha": "smooth", "sigma": 0, "b_c0": 0, "b_h0": 0, "k": 0}),
        ("sairv", "b0", {"P_f": 0, "delta": 0, "beta_h0": 0, "initial_V": 0, "initial_A_L": 100}),
        ("seirqdp", "beta", {"alpha": 0}),
        ("sir", "beta", {"initial_I": 100}),
        ("seair", "beta", {"initial_E": 100}),
    ],
)
def test_an_outbreak_grows_exactly_when_r0_is_above_1(name, rate, values):
    model, values = abm.equations(name), values | {"N": 1e10}
    at_threshold = getattr(model.values(**values), rate) / model.r0(model.values(**values))
    for r0 in (0.98, 1.02):
        table = model.simulate(400, **values, **{rate: r0 * at_threshold})
        infected = table["A_L" if "A_L" in table else "I"]
        assert (infected[400] > infected[300]) == (r0 > 1) == (table["rt"][350] > 1)


def test_sairs_scenarios_of_control_begin_after_the_last_day_and_order_the_outcomes():
    sair = abm.equations("sair")
    tables = {
        own: sair.simulate(110, "cuba-2021", control=own, r=0.1) for own in ("as_fitted", *sair.projections)
    }
    assert all(table[:51].equals(tables["as_fitted"][:51]) for table in tables.values())
    assert tables["stricter"]["C"][110] < tables["as_fitted"]["C"][110] < tables["looser"]["C"][110]
    left = {name: table["rt"][65] / table["rt"][50] * np.exp(-0.00569 * 50) for name, table in tables.items()}
    at_last = np.exp(-0.00569 * 50)
    expected = [at_last * np.exp(-1.5), 1 - (1 - at_last) * np.exp(-1.5), at_last + 0.2]
    assert [left[name] for name in sair.projections] == pytest.approx(expected, rel=0.01)


def test_a_solution_that_blows_up_is_an_error_and_not_a_hang():
    with pytest.raises(abm.FitError, match="blows up"):
        abm.equations("two-state").simulate(3000, "santiago-de-cuba", initial_x1=1, initial_x2=1)


@given(values=st.lists(st.integers(1, 1000), min_size=4, max_size=30))
@settings(max_examples=15)
def test_the_cosine_series_passes_through_every_point_and_forecasts_their_mirror_image(values):
    table = pd.DataFrame({"day": range(len(values)), "new_cases": values})
    fitted = abm.fit(table, "cosine", horizon=len(values) - 1, backtests=0).curves["fitted"]
    assert fitted.to_numpy() == pytest.approx(values + values[-2::-1], abs=1e-6)


class Sirs(abm.EquationModel):
    name, states = "sirs", ("S", "I", "R")
    series = {"active": "I"}  # noqa: RUF012
    parameters = {  # noqa: RUF012
        "beta": abm.Parameter(0.5, 0.05, 2),
        "waning": abm.Parameter(0.05, 0, 0.2),
        "initial_I": abm.Parameter(10),
    }

    @staticmethod
    def derivatives(t, y, p):
        infections = p.beta * y[0] * y[1] / p.N
        return p.waning * y[2] - infections, infections - 0.2 * y[1], 0.2 * y[1] - p.waning * y[2]


def test_a_users_model_is_fitted_and_ranked_with_the_others():
    table = Sirs().simulate(200, beta=0.4, waning=0.01).rename(columns={"I": "active"})
    fit = abm.fit(table[["active"]], ["sir", Sirs], population=1e6)
    assert fit.ranking.index.tolist() == ["sirs", "sir"]
    assert (fit.parameters["beta"], fit.parameters["waning"]) == pytest.approx((0.4, 0.01), rel=1e-4)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"derivatives": staticmethod(lambda t, y, p: (0.0, 0.0))}, "2 values for 3 states"),
        ({"derivatives": staticmethod(lambda t, y, p: (p.bet, 0.0, 0.0))}, "bet"),
        ({"derivatives": staticmethod(lambda t, y, p: (y[3], 0.0, 0.0))}, "out of bounds"),
        ({"derivatives": staticmethod(lambda t, y, p: (pd.Series(y).sum(), 0.0, 0.0))}, "numba can compile"),
        ({"derivatives": staticmethod(lambda t, y, p: (0, 0.0, 0.0))}, "write 0.0"),
        ({"parameters": {"beta": 0.3}}, "like abm.Parameter"),
        ({"series": {"active": "X"}}, "no state X"),
    ],
)
def test_a_faulty_model_is_refused_with_the_cause(fault, words):
    with pytest.raises(abm.InputError, match=words):
        type("Faulty", (Sirs,), fault)().simulate(5)
