"""The published models against values computed apart, by a method of order 8 at a tolerance of 1e-10."""

import numpy as np
import pytest

import abm
from tests.support.reference import reference_table

SAIR, SAIRV = "S A_L I_L Q I_h R D", "S A_L I_L A_C I_h R V D C"
D1 = {"a1": 0.3, "a2": 0.2, "a3": -0.1, "b1": 0.4, "b2": 0.1, "b3": -0.2, "initial_x1": 1, "initial_x2": 0.5}
D2 = {"a1": 0.1, "a2": 0.2, "a3": -0.5, "b1": 0.4, "b2": 0.2, "b3": -0.5, "m": 0.97, "n": 1.09}
D2 |= {"initial_x1": 1, "initial_x2": -0.5}
TABLES = {
    "sair as published": (
        "sair",
        "published",
        {},
        SAIR,
        """
        10 11146896.5 15334.138 2771.6497 17243.224 2468.9304 17594.513 1331.001
        37 11142002.1 7306.5969 409.99381 17199.959 2044.2767 39675.045 4829.9816
        41 11121835.1 21450.209 3779.1831 17202.279 2451.998 42854.784 5350.4164
        50 11103549.7 29160.385 4951.7636 17248.642 3092.1053 53139.918 7057.5019
        100 11113272.1 2618.0592 22.089183 17107.516 1603.8397 89429.247 12347.183
    """,
    ),
    "sair, alternative control": (
        "sair",
        "published",
        {"alpha": "alternative"},
        SAIR,
        """
        41 11135909.7 10953.151 1374.2136 17193.897 2112.4267 42169.509 5211.0846
        50 11132509.5 10652.894 1312.4485 17195.409 2154.8527 48217.509 6157.3933
    """,
    ),
    "sair refitted": (
        "sair",
        "cuba-2021",
        {},
        SAIR,
        """
        25 11173935.4 2435.9363 607.82739 6838.0137 4947.6249 20272.314 62.851313
        50 11161439.5 1710.2036 426.63879 13356.787 4696.3283 36404.833 165.70759
    """,
    ),
    "sairv as published": (
        "sairv",
        "published",
        {},
        SAIRV,
        """
        10 11199981.0 1.0117547 0.28887097 5.6228172 1.190205 10.395572 14.675998 0.47975314 5.9508323
        30 11199774.1 31.95678 9.6450656 19.955729 8.6820223 152.98421 108.94883 2.7002289 35.476601
        50 11199071.8 46.203233 14.962428 58.787596 22.601345 771.62312 244.1452 14.036528 161.88689
        92 11198684.8 0.15268948 0.061842878 5.0864068 1.4240478 1279.9833 13.396138 28.466229 283.89663
    """,
    ),
    "sairv refitted": (
        "sairv",
        "cuba-2020",
        {},
        SAIRV,
        """
        30 11198087.8 173.96118 45.547476 11.385661 521.34279 1147.6345 415.48829 12.355219 765.71106
        50 11196048.1 46.885204 12.446895 13.967336 706.59318 3118.0224 157.15467 53.959194 1773.8276
        92 11195766.8 0.025661088 0.0067700836 1.2231557 93.882682 4044.4292 3.0736523 93.679905 1946.7351
    """,
    ),
    "seirqdp as published": (
        "seirqdp",
        "published",
        {},
        "S E I Q R D P",
        """
        10 3136933.4 238.87309 418.42102 296.7532 6.0754924 2.2242592 997208.21
        30 1802720.6 644.34488 1663.8011 2867.1047 153.2043 56.088632 2326998.9
        58 828449.66 282.07337 1312.0735 8306.9242 1059.8492 388.01452 3295305.4
        150 65261.695 0.0038126886 0.17126023 5654.3968 5032.3111 1842.3468 4057313.1
    """,
    ),
    "two-state, stable": (
        "two-state",
        None,
        D1,
        "x1 x2",
        """
        1 0.78844281 0.1679277
        5 0.069852623 -0.59567071
        10 -0.31277601 -0.5599462
        30 0.052381662 0.041911829
    """,
    ),
    "two-state, unstable": (
        "two-state",
        None,
        D2,
        "x1 x2",
        """
        1 0.65376266 -0.86366207
        5 -0.45444169 -1.5152018
        10 -0.64441501 -0.4349121
        30 -0.12268285 -1.0922979
    """,
    ),
}
CUBA_2021 = {"start": "2021-01-01", "end": "2021-02-20"}


@pytest.mark.parametrize("case", TABLES)
def test_a_model_meets_its_reference_table(case):
    name, preset, values, states, text = TABLES[case]
    expected = np.loadtxt(text.strip().splitlines())
    table = abm.equations(name).simulate(int(expected[-1, 0]), preset, **values)
    np.testing.assert_allclose(
        table.loc[expected[:, 0], states.split()], expected[:, 1:], rtol=1e-6, atol=1e-6
    )


def test_the_reproduction_numbers_are_the_reference_ones():
    sair, sairv, seirqdp = map(abm.equations, ("sair", "sairv", "seirqdp"))
    assert sair.r0(sair.values("published")) == pytest.approx(6.617544, rel=1e-6)
    assert sair.simulate(0, "published")["rt"][0] == pytest.approx(6.601128, rel=1e-6)
    assert list(sairv.details(sairv.values("published")).values()) == pytest.approx(
        [1.887446, 1.062707], rel=1e-6
    )
    assert sairv.simulate(0, "published")["rt"][0] == pytest.approx(1.887446, rel=1e-6)
    published = seirqdp.values("published")
    assert seirqdp.r0(published) == pytest.approx(2.907742, rel=1e-6)
    assert list(seirqdp.details(published).values()) == pytest.approx([38.1369, 38.6731], abs=1e-4)
    active = seirqdp.simulate(150, "published")["Q"]
    assert (active.idxmax(), active.max()) == pytest.approx((74, 9154.1627), rel=1e-6)


@pytest.mark.parametrize(
    ("preset", "verdict", "eigenvalues"),
    [
        ("santiago-de-cuba", "unstable", [0.036113835, -0.026113835]),
        ("amazonas", "unstable", [0.1113893, -14.961389]),
        (D1, "stable", [-0.1 + 0.2j, -0.1 - 0.2j]),
        (D2, "unstable", [0.05 + 0.23979158j, 0.05 - 0.23979158j]),
        ({"a1": 0.1, "b2": 0.1, "a2": 0.5, "b1": 0.1}, "undecided", [0.2j, -0.2j]),
    ],
)
def test_the_two_state_model_has_the_reference_stability(preset, verdict, eigenvalues):
    model = abm.equations("two-state")
    details = model.details(model.values(preset))
    assert details["stability"] == verdict
    assert [complex(*own) for own in details["eigenvalues"]] == pytest.approx(eigenvalues, rel=1e-6)


@pytest.mark.parametrize(
    ("table", "model", "preset", "window", "errors"),
    [
        (
            "cuba",
            "sair",
            "published",
            CUBA_2021,
            {"active": 0.4862, "quarantine": 1.3227, "recovered": 0.4716},
        ),
        (
            "cuba",
            "sair",
            "cuba-2021",
            CUBA_2021,
            {"active": 0.0815, "quarantine": 0.1147, "recovered": 0.0606},
        ),
        (
            "cuba",
            "sairv",
            "published",
            {"end": "2020-06-11"},
            {"active": 0.9739, "confirmed": 0.8776, "deaths": 0.7089},
        ),
        (
            "cuba",
            "sairv",
            "cuba-2020",
            {"end": "2020-06-11"},
            {"active": 0.1180, "confirmed": 0.1085, "deaths": 0.1043},
        ),
        ("panama", "seirqdp", "published", {"end": "2020-05-06"}, {"active": 0.2601}),
    ],
)
def test_a_preset_has_the_reference_errors_on_its_data(table, model, preset, window, errors):
    series = {name: name for name in errors}
    fit = abm.fit(
        reference_table(f"{table}_daily.csv"), model, series=series, preset=preset, free=[], **window
    )
    assert fit.errors == pytest.approx(errors, abs=1e-4)


def test_one_euler_step_a_day_against_confirmed_cases_gives_the_published_error_of_panama():
    model = abm.equations("seirqdp")
    values = np.rec.fromrecords([tuple(vars(p := model.values("published")).values())], names=list(vars(p)))[
        0
    ]
    states, isolated = np.array([p.N - 218, 210, 8, 0, 0, 0, 0]), []
    for _ in range(58):
        isolated.append(states[3])
        states = states + model.derivatives(0, states, values)
    assert np.array(isolated)[[10, 30, 57]] == pytest.approx([265.16012, 2568.8224, 7484.8098], rel=1e-6)
    confirmed = reference_table("panama_daily.csv")["confirmed"][1:59]
    assert np.linalg.norm(confirmed - isolated) / np.linalg.norm(confirmed) == pytest.approx(
        0.032548, abs=1e-6
    )


@pytest.mark.parametrize(
    ("weeks", "weights", "next_week", "errors"),
    [
        (31, (1222.95000, -664.10144), 871, [0.1536, 0.4324]),
        (46, (1427.95556, -643.22993), 4159, [0.1674, 1.0565]),
        (65, (1414.65625, -272.61269), 299, [0.6004, 0.9074]),
        (76, (1405.44000, -159.67026), 4095, [0.2337, 0.2322]),
        (40, (1213.07692, -321.62360), 1461, [0.6693, 0.4414]),
        (48, (1509.04255, -771.75614), 3487, [0.7756, 0.6921]),
        (54, (1550.03774, -741.38983), 1755, [2.7224, 0.8292]),
        (60, (1500.50847, -525.02714), 834, [3.3112, 0.9491]),
        (70, (1331.65217, -46.50666), 322, [0.9071, 0.8837]),
        (75, (1361.43243, -85.44387), 2949, [0.5559, 0.1217]),
        (79, (1504.15385, -347.54391), 3627, []),
    ],
)
def test_the_cosine_series_meets_its_reference_table(weeks, weights, next_week, errors):
    fit = abm.fit(
        reference_table("puebla_weekly.csv"), "cosine", end=7 * (weeks - 1), horizon=70, backtests=1
    )
    assert (fit.parameters["W_0"], fit.parameters["W_1"]) == pytest.approx(weights, rel=1e-6)
    assert fit.curves["fitted"][weeks] == pytest.approx(next_week, rel=1e-6)
    scored = fit.backtest[fit.backtest["origin"] == 7 * (weeks - 1)]
    assert scored[["error", "last_value_error"]].to_numpy().ravel() == pytest.approx(errors, abs=1e-4)
