import shutil

import numpy as np
import pytest

import abm
from abm.experiments.evolution import evolve
from tests.support.scenarios import rule, small

TOWN = small(
    {"city.population": 600, "days": 40, "disease.severity": 8},
    rule("essential_only"),
    rule("isolate_infected"),
)
GRID = {
    "rules.essential_only.first_day": [0, 8, 16, 24],
    "rules.essential_only.compliance": [0.1, 0.3, 0.6, 0.9],
    "rules.isolate_infected.enabled": [False, True],
    "rules.essential_only.errands": [0, 0.5, 1],
}
AIMS = {"health": "infections", "cost": "confined_days", "fresh_replicates": 2, "workers": 1}


@pytest.fixture(scope="module")
def swept():
    return abm.sweep(TOWN, GRID, 2, workers=1).runs


@pytest.fixture(scope="module")
def exhaustive():
    return abm.frontier(TOWN, GRID, 2, **AIMS)


@pytest.fixture
def stored(exhaustive, tmp_path):
    """A folder with every policy's runs, so that another search need not make them again."""
    return shutil.copytree(exhaustive.folder, tmp_path / "stored")


def best_of(runs, keeps=lambda own: True):
    points = [
        tuple(own[["infections", "confined_days"]].mean())
        for _, own in runs.groupby(list(GRID))
        if keeps(own)
    ]
    return {
        own
        for own in points
        if not any(other != own and np.all(np.less_equal(other, own)) for other in points)
    }


def found_by(result):
    return set(result.frontier[["health_in_search", "cost_in_search"]].itertuples(index=False, name=None))


def test_on_a_small_grid_the_frontier_is_the_exhaustive_one(swept, exhaustive):
    assert (len(exhaustive.policies), exhaustive.facts["exhaustive"]) == (96, True)
    assert found_by(exhaustive) == best_of(swept)
    assert len(exhaustive.frontier) > 4


def test_a_search_finds_a_known_frontier_in_a_twentieth_of_the_points():
    """The first key trades one objective for the other, and the rest only harm."""
    seen = set()

    def judge(points):
        if len(seen) >= 8**5 / 20:
            return None
        seen.update(map(tuple, points.tolist()))
        harm = abs(points[:, 1:] - 3).sum(axis=1)
        return np.column_stack([points[:, 0] + harm, harm - points[:, 0], 0 * harm]).astype(float)

    evolve([8] * 5, 12, 1, judge)
    assert seen >= {(first, 3, 3, 3, 3) for first in range(8)}


def test_a_search_that_cannot_try_all_says_so_and_finds_most_of_the_frontier(swept, stored):
    result = abm.frontier(TOWN, GRID, 2, budget=80, out=stored, **AIMS)
    assert (len(result.policies), result.facts["exhaustive"]) == (80, False)
    assert len(found_by(result) & best_of(swept)) >= 0.9 * len(best_of(swept))


def test_a_limit_is_kept_and_the_winners_files_give_the_figures_on_fresh_replicates(swept, stored):
    result = abm.frontier(TOWN, GRID, 2, limits="peak_hospitalized<=10", out=stored, **AIMS)
    assert (
        found_by(result) == best_of(swept, lambda own: own["peak_hospitalized"].max() <= 10) != best_of(swept)
    )
    for winner in result.frontier[:3].itertuples():
        fresh = abm.run(stored / "winners" / f"{winner.policy}.toml", 4).outcomes[2:]
        assert (winner.health, winner.cost) == tuple(fresh[["infections", "confined_days"]].mean())
        assert winner.within_limits == (fresh["peak_hospitalized"] <= 10).mean()


def test_the_usual_search_keeps_intensive_care_within_its_beds_and_a_larger_budget_carries_it_on(tmp_path):
    town = small(
        {
            "city.population": 600,
            "days": 40,
            "disease.severity": 8,
            "hospitals.intensive_care_beds_per_100k": 500,
        }
    )
    options = {"limits": ["intensive_care_overflow_days<=0"], "fresh_replicates": 2, "out": tmp_path}
    first, second = (abm.frontier(town, None, 1, budget=budget, **options) for budget in (36, 42))
    assert second.policies["cost"][:36].equals(first.policies["cost"])
    assert second.facts["simulated"] <= 6 + 2 * len(second.frontier)
    assert (second.policies.query("winner")["intensive_care_overflow_days"] == 0).all()
    assert second.policies["intensive_care_overflow_days"].max() > 0
    assert len(list(tmp_path.glob("winners/*"))) == len(second.frontier)


def test_a_limit_that_nothing_keeps_is_said_so():
    result = abm.frontier(
        TOWN, {"rules.essential_only.first_day": [0, 20]}, 2, limits="infections<=1", **AIMS
    )
    assert "No policy" in " ".join(result.warnings)
    assert not result.frontier["unbeaten"].any()
    assert result.frontier["rules.essential_only.first_day"].tolist() == [0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"limits": "intensive_care_overflow_days<=0"}, "no limit on beds"),
        ({"limits": "deaths>3"}, "must be like"),
        ({"cost": "deaths"}, "nothing to weigh"),
        ({"vary": {"rules.essential_only.errands": [0, 30]}}, "write 0.3"),
    ],
)
def test_a_faulty_search_is_refused(options, words):
    with pytest.raises(abm.InputError, match=words):
        abm.frontier(TOWN, **options)
