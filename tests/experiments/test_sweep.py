import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abm
from abm.experiments.values import read_vary
from tests.support.experiments import AREAS, VILLAGE


def values_of(text, key="city.free_area"):
    return read_vary({key: text})[key]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1, .2,0.1", [0.1, 0.2]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("10:35:10", [10, 20, 30]),
        ("true,false", [True, False]),
        ("[school,shop],[leisure]", [["school", "shop"], ["leisure"]]),
        ("2020-03-01:2020-03-20:14", [dt.date(2020, 3, 1), dt.date(2020, 3, 15)]),
        (np.array([1, 2]), [1, 2]),
    ],
)
def test_values_are_read_as_written(text, values):
    assert values_of(text) == values


@given(low=st.integers(0, 1000), step=st.integers(1, 300), count=st.integers(1, 200))
def test_a_range_in_decimals_keeps_both_its_ends(low, step, count):
    values = values_of(f"{low / 1000}:{(low + step * count) / 1000}:{step / 1000}")
    assert values == [(low + step * number) / 1000 for number in range(count + 1)]


@pytest.mark.parametrize(
    ("vary", "options", "words"),
    [
        ({"city.free_area": "0:1:0"}, {}, "step of city.free_area is 0"),
        ({"city.free_area": "0.3:0.1:0.1"}, {}, "lower end comes first"),
        ({"city.free_area": "0:1:1e-9"}, {}, "1,000,000,001 values"),
        (dict.fromkeys(("seed", "days", "city.districts"), "1:1000:1"), {}, "1,000,000,000 combinations"),
        ({"city.free_area": "0.1:0.3"}, {}, "--samples"),
        (AREAS, {"samples": 4}, "needs a range"),
        ({"city.free_area": [0.1, 15]}, {}, "With city.free_area=15.*write 0.15"),
        ({"city.fre_area": [0.1]}, {}, "Did you mean city.free_area"),
        (
            {"rules.open_places.first_day": [5, 30], "rules.open_places.last_day": [20, 40]},
            {},
            "=30, .*=20: .*before",
        ),
        ({"replicates": [1, 2]}, {}, "cannot be varied"),
        ({"setup.strength": [1]}, {}, "give a setup"),
        (AREAS, {"precision": "0%"}, "width above 0"),
        (AREAS, {"outcome": "death"}, "Did you mean deaths"),
        (AREAS, {"worker": 2}, "Did you mean workers"),
        ({}, {}, "at least one setting"),
    ],
)
def test_a_faulty_sweep_is_refused_before_any_run(vary, options, words, tmp_path):
    with pytest.raises(abm.InputError, match=words):
        abm.sweep(VILLAGE, vary, out=tmp_path / "sweep", **options)
    assert not list(tmp_path.iterdir())


def test_varying_a_setting_of_a_rule_that_is_off_draws_a_warning():
    with pytest.warns(abm.ScenarioWarning, match="enabled is false"):
        abm.sweep(VILLAGE, {"rules.open_places.compliance": [0.5, 1]}, 1)


@pytest.mark.parametrize("design", ["lhs", "sobol"])
def test_samples_put_one_point_in_each_slice_of_each_range(design):
    vary = {
        "city.inequality": "0:1",
        "disease.initial_infections": "1:8",
        "disease.transmissibility": "0.001:0.256:log",
    }
    inequality, seeds, rate = (
        abm.sweep(VILLAGE, vary, 1, samples=8, design=design).runs[list(vary)].to_numpy().T
    )
    for slices in (8 * inequality, seeds - 1, np.log2(1000 * rate)):
        assert sorted(slices.astype(int)) == list(range(8))


def test_more_sobol_samples_reuse_the_earlier_ones(tmp_path):
    for samples, new in ((4, 4), (8, 4)):
        result = abm.sweep(
            VILLAGE, {"city.inequality": "0:1"}, 1, samples=samples, design="sobol", out=tmp_path
        )
        assert (len(result.runs), result.facts["simulated"]) == (samples, new)


def test_precision_adds_replicates_where_they_are_needed_up_to_the_cap(tmp_path):
    vary = {"disease.transmissibility": [0, 0.012, 0.04]}
    summary = abm.sweep(VILLAGE, vary, precision=30, out=tmp_path).summary
    assert (summary["infections_high"] - summary["infections_low"] <= 30).all()
    assert summary["replicates"][0] == 5 < summary["replicates"][1]
    assert abm.sweep(VILLAGE, vary, precision=30, out=tmp_path).facts["simulated"] == 0
    capped = abm.sweep(VILLAGE, vary, precision="0.5%", max_replicates=12)
    assert capped.summary["replicates"].tolist() == [5, 12, 12]
    assert "In 2 of 3 combinations" in capped.warnings[0]


def test_precision_does_not_stop_at_runs_that_agree_while_the_virus_could_have_died_out():
    village = abm.load_scenario(VILLAGE, {"days": 120, "disease.transmissibility": 0.03, "seed": 3})
    result = abm.sweep(village, {"disease.initial_infections": [3, 30]}, precision="15%", workers=1)
    first = result.runs.query("replicate < 5")["infections"]
    assert first.min() > 0.85 * first.max()
    assert result.summary["replicates"][0] >= 20
    assert result.summary["replicates"][1] == 10
