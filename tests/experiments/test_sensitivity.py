import numpy as np
import pytest

import abm
from abm.experiments.indices import chance_share, design_of, morris_indices, sobol_indices
from abm.reports.numbers import with_interval
from tests.support.experiments import VILLAGE
from tests.support.scenarios import rule, small

VARY = {"disease.transmissibility": "0.008:0.04", "costs.remote_schooling": "0:1"}


@pytest.mark.parametrize("noise", [0, 3])
def test_sobol_finds_the_known_indices_of_ishigamis_function_with_chance_apart(noise):
    design = design_of("sobol", 3, 8192, seed=1)
    x, y, z = np.pi * (2 * design.transpose(2, 0, 1) - 1)
    exact = np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)
    values = exact[..., None] + np.random.default_rng(1).normal(0, noise, (*exact.shape, 2))
    of_x, of_y, of_x_and_z = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    whole = of_x + of_y + of_x_and_z + noise**2
    found = sobol_indices(design, values)
    assert found["first"].tolist() == pytest.approx(np.array([of_x, of_y, 0]) / whole, abs=0.025)
    assert found["total"].tolist() == pytest.approx(
        np.array([of_x + of_x_and_z, of_y, of_x_and_z]) / whole, abs=0.025
    )
    assert chance_share(values) == pytest.approx(noise**2 / whole, abs=0.01)


def test_a_sobol_index_that_falls_below_zero_by_chance_keeps_an_interval():
    design, rng = design_of("sobol", 6, 8, seed=1), np.random.default_rng(0)
    for _ in range(10):
        found = sobol_indices(design, rng.normal(size=(*design.shape[:2], 2)))
        for _, row in found.iterrows():
            assert all(" to " in with_interval(row, name, "attack_rate") for name in ("first", "total"))


def test_morris_finds_the_slopes_of_a_plane_and_what_chance_gives_an_idle_setting():
    design = design_of("morris", 3, 400, seed=1)
    values = (design @ [10, -4, 0])[..., None] + np.random.default_rng(1).normal(0, 0.5, (400, 4, 3))
    found = morris_indices(design, values)
    assert found["mu"].tolist() == pytest.approx([10, -4, 0], abs=0.1)
    assert found["mu_star"][2] == pytest.approx(found["mu_star_of_chance"][2], rel=0.15)


@pytest.mark.parametrize(
    ("method", "samples", "size", "runs"), [("morris", 8, "mu_star", 48), ("sobol", 32, "total", 256)]
)
def test_infections_depend_on_the_virus_and_not_on_remote_schooling(method, samples, size, runs, tmp_path):
    village = abm.load_scenario(VILLAGE, {"days": 25})
    abm.sensitivity(village, VARY, method=method, samples=samples // 2, out=tmp_path, workers=1)
    result = abm.sensitivity(village, VARY, method=method, samples=samples, out=tmp_path, workers=1)
    virus, schooling = result.indices.query("outcome == 'infections'")[size]
    assert virus > 5 * abs(schooling)
    assert 0 < result.variance.set_index("outcome").loc["infections", "chance"] < 0.4
    assert (len(result.runs), result.facts["simulated"]) == (runs, runs // 2)


def test_one_replicate_cannot_tell_chance_apart_and_is_refused():
    with pytest.raises(abm.InputError, match="replicates is 1"):
        abm.sensitivity(VILLAGE, VARY, 1)


@pytest.mark.parametrize("values", [[0, 1], [0, 0.5, 1], "0:1"])
def test_morris_gives_the_effect_over_the_whole_range_of_a_list_too(values):
    shut = small({"city.population": 500, "days": 20, "disease.initial_infections": 0}, rule("closed_places"))
    vary = {"costs.remote_schooling": values}
    ends = abm.sweep(shut, {"costs.remote_schooling": [0, 1]}, 1).runs["school_days_lost"]
    found = abm.sensitivity(shut, vary, samples=4, outcome="school_days_lost").indices.set_index("outcome")
    assert found.loc["school_days_lost", "mu"] == pytest.approx(ends[1] - ends[0], rel=0.01)


def test_the_luck_of_drawing_the_city_counts_as_chance():
    shut = small({"city.population": 500, "days": 10}, rule("closed_places"))
    result = abm.sensitivity(shut, {"city.inhabitants_per_house": "3:3.03"}, method="sobol", samples=16)
    assert result.variance.set_index("outcome").loc["school_days_lost", "chance"] > 0.7
