"""A baseline has the first cases that `setup` starts, and says what else it lacks."""

import numpy as np
import pytest

import abm
from tests.support.scenarios import rule, small

UNSEEDED = small({"disease.initial_infections": 0, "days": 100}, rule("closed_places", first_day=5))


def start_in_district_0(model):
    for index in np.flatnonzero(model.columns.district == 0)[:20]:
        model.person(index).state = "exposed"


def test_both_arms_start_from_the_cases_that_setup_chose_and_only_one_has_its_rules():
    called = []

    def setup(model):
        called.append(model.replicate)
        start_in_district_0(model)
        model.add_rule(lambda model, today: model.day < 5 or today.keep_home(), "home")

    results = abm.run(UNSEEDED, 2, baseline=True, line_list=True, setup=setup)
    own, others = (
        run.infections.query("day < 5").reset_index(drop=True) for run in (results, results.baseline)
    )
    assert own[["replicate", "person", "day"]].equals(others[["replicate", "person", "day"]])
    assert len(own.query("day == 0")) == 40
    assert called == [0, 1]
    assert results.baseline.rule_days.empty
    assert results.averted.loc["infections", "mean"] > 1000
    assert len(results.remarks) == 1


@pytest.mark.parametrize(("trait", "value"), [("state", "recovered"), ("age", 99), ("chronic", True)])
def test_other_changes_to_people_are_named(trait, value):
    def setup(model):
        for index in range(50):
            setattr(model.person(index), trait, value)

    results = abm.run(small({"days": 5}), 2, baseline=True, setup=setup)
    assert sum(f"setup changed people's {trait}" in own for own in results.warnings) == 1
    assert len(abm.run(small({"days": 5}), setup=setup).remarks) == 1


def test_infections_that_python_starts_later_are_named():
    def setup(model):
        model.add_rule(lambda model, today: model.day == 9 and start_in_district_0(model), "visitors")

    assert "started infections during the run" in " ".join(
        abm.run(UNSEEDED, baseline=True, setup=setup).warnings
    )


def test_imports_that_a_spent_baseline_cannot_take_are_not_put_down_to_python():
    flooded = small({"disease.imports_per_day": 40}, rule("essential_only"))
    results = abm.run(flooded, baseline=True, setup=lambda model: None)
    assert results.daily["infections_imported"].sum() > results.baseline.daily["infections_imported"].sum()
    assert len(results.remarks) == 1
