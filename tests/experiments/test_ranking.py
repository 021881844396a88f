"""Rules are ranked by what the runs can tell apart."""

import numpy as np
import pytest

import abm
from abm.experiments.ranking import rank_combinations
from abm.reports.rule_sections import headline
from tests.support.cases import made_up
from tests.support.scenarios import small, under

ON = np.arange(32)[:, None] >> np.arange(5) & 1


def noisy(cuts, work, seed, replicates=10, noise=1.0, school=(0,) * 5):
    """Each rule cuts 100 deaths by its share, and costs its work days."""
    rng = np.random.default_rng(seed)

    def runs(mean, deviation):
        return mean + deviation * rng.standard_normal(replicates)

    return [
        made_up(
            infections=runs(5000, 50),
            expected_deaths=runs(10 + 100 * np.prod(1 - on * np.array(cuts)), noise),
            work_days_lost=runs(5000 + on @ work, 100),
            school_days_lost=runs(1000 + on @ school, 20),
        )
        for on in ON
    ]


def ranked(*arguments, **options):
    return rank_combinations(noisy(*arguments, **options))


@pytest.mark.parametrize("seed", range(3))
def test_a_dear_rule_that_adds_next_to_nothing_and_a_free_one_with_no_effect_are_left_out(seed):
    ranking = ranked([0.9, 0.5, 0.9, 0.1, 0], [140_000, 140_000, 20_000, 80_000, 0], seed, noise=0.3)
    assert ranking.leader in ranking.best_buys
    assert not any(at & 0b10000 for at in ranking.best_buys)
    assert 0b00111 not in ranking.best_buys
    assert ranking.order[: len(ranking.best_buys)] == sorted(ranking.best_buys, key=ranking.order.index)


def test_a_clear_leader_is_the_same_on_every_set_of_replicates_and_is_settled():
    found = [
        ranked([0.8, 0.1, 0.8, 0.1, 0], [99_000, 90_000, 20_000, 80_000, 0], seed, 20, 0.5)
        for seed in range(5)
    ]
    assert [(own.leader, own.tied) for own in found] == [(0b00101, [])] * 5


def test_two_rules_that_are_alike_are_tied_whichever_leads():
    found = [ranked([0.97, 0.97, 0, 0, 0], [50_000, 50_000, 0, 0, 0], seed, noise=0.3) for seed in range(6)]
    assert {own.leader for own in found} == {0b01, 0b10}
    assert [own.tied for own in found] == [[0b11 - own.leader] for own in found]


@pytest.mark.parametrize(("school_days", "best_buys"), [(180_000, {0, 0b10}), (260_000, {0, 0b01, 0b10})])
def test_a_few_school_days_do_not_make_up_for_many_work_days(school_days, best_buys):
    ranking = ranked(
        [0.99, 0.99, 0, 0, 0],
        [380_000, 240_000, 0, 0, 0],
        0,
        noise=0.3,
        school=[170_000, school_days, 0, 0, 0],
    )
    assert set(ranking.best_buys) == best_buys


@pytest.mark.parametrize("seed", range(8))
def test_however_noisy_the_runs_the_leader_averts_enough_and_nothing_that_does_is_clearly_cheaper(seed):
    work = np.array([90_000, 50_000, 10_000, 30_000, 5000])
    cases = noisy([0.8, 0.6, 0.5, 0.5, 0.4], work, seed, 5, noise=4)
    averted = np.array(
        [cases[0].estimates["expected_deaths"].mean - own.estimates["expected_deaths"].mean for own in cases]
    )
    leader, enough = rank_combinations(cases).leader, averted >= 0.9 * averted.max()
    assert enough[leader]
    assert ON[leader] @ work <= (ON @ work)[enough].min() + 0.02 * 190_000


def test_where_all_differences_are_noise_no_rule_comes_first():
    ranking = ranked([0] * 5, [9000] * 5, 0, noise=10)
    assert (ranking.leader, ranking.best_buys) == (0, [0])


def test_replicates_are_added_until_the_leader_is_settled_or_up_to_the_cap(tmp_path):
    village = {"city.population": 300, "days": 12, "disease.severity": 10, "replicates": 2}
    idle = small(village, {"days": 2, "disease.transmissibility": 0, "disease.severity": 0})
    settled = abm.compare_rules(idle, workers=1)
    assert (settled.facts["replicates"], settled.combinations["tied"].any()) == (2, False)
    assert "Nobody can die" in headline(settled)[0]
    close = small(
        village, *(under(f"rules.{own}", compliance=0.3) for own in ("essential_only", "one_per_house"))
    )
    assert abm.compare_rules(close, 2, workers=1, out=tmp_path).facts["replicates"] == 2
    capped = abm.compare_rules(close, max_replicates=5, workers=1, out=tmp_path)
    assert (capped.facts["replicates"], capped.facts["simulated"]) == (5, 96)
    assert "It is a tie" in headline(capped)[-1]
