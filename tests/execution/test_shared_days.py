"""Runs of one replicate share the days before they differ, and come out as if they had not."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.execution import tasks, worker
from abm.execution.tasks import Missing, Tasks
from abm.scenario.files import read_scenario
from abm.simulation.simulation import Simulation
from tests.support.experiments import VILLAGE
from tests.support.scenarios import everything

pytestmark = pytest.mark.usefixtures("elsewhere")
DAYS = 24
BUSY = everything({"city.population": 600})
_DAY = st.integers(0, DAYS)
_DIFFERENCES = st.one_of(
    st.builds(
        lambda key, day: {f"{key}.enabled": True, f"{key}.first_day": day, f"{key}.last_day": "none"},
        st.sampled_from(["rules.essential_only", "measures.masks", "testing", "tracing", "vaccination"]),
        _DAY,
    ),
    st.builds(
        lambda day, district: {
            "rules.open_places": {
                "enabled": True,
                "first_day": 0,
                "district_spells": [[district, day]],
                "districts": [],
            }
        },
        _DAY,
        st.integers(0, 1),
    ),
    st.builds(
        lambda day: {
            "measures.shielding.enabled": True,
            "measures.shielding.first_day": 0,
            "measures.shielding.last_day": day,
        },
        _DAY,
    ),
    st.builds(
        lambda change, day: {f"{change[0]}@{day}": change[1]},
        st.sampled_from(
            [
                ("rules.one_per_house.enabled", True),
                ("rules.closed_places.compliance", 0.3),
                ("measures.ventilation.enabled", True),
                ("testing.enabled", False),
                ("transfers.first_day", 3),
                ("disease.transmissibility", 0.2),
                ("caution.closeness", 0.5),
                ("hospitals.ward_beds_per_100k", 0),
            ]
        ),
        _DAY,
    ),
    st.builds(
        lambda day, on: {
            "measures.curfew": {"enabled": True, "first_day": day, "trigger": {"signal": "cases", "on": on}}
        },
        _DAY,
        st.sampled_from([1, 1e6]),
    ),
    st.sampled_from([{}, {"disease.initial_infections": 7}, {"days": DAYS - 2}, {"seed": 5}]),
)


@pytest.fixture
def days(monkeypatch):
    """A list that grows by one with each simulated day."""
    begun, begin = [], Simulation.begin_day
    monkeypatch.setattr(Simulation, "begin_day", lambda self: begun.append(begin(self)))
    return begun


def task_of(name, scenario):
    (task,) = Tasks(lambda _: scenario, True, True).of([Missing(name, {}, [1])], None)
    return task


def masks_from(day, **more):
    return read_scenario(VILLAGE, {f"measures.masks.enabled@{day}": True, **more})


@settings(max_examples=25, deadline=None)
@given(
    base=st.sampled_from([VILLAGE, BUSY]),
    common=_DIFFERENCES,
    differences=st.lists(_DIFFERENCES, min_size=2, max_size=5),
)
def test_runs_made_together_are_byte_for_byte_those_made_alone(base, common, differences):
    scenarios = [read_scenario(base, {"days": DAYS} | common | own) for own in differences]
    group = [task_of(str(at), own) for at, own in enumerate(scenarios)]
    alone = {at: outcome for at, task in enumerate(group) for _, outcome in worker.simulate([task])}
    assert all(isinstance(own, bytes) for own in alone.values()), alone
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(worker, "_alone")  # Falling back on it would hide a fault.
        assert dict(worker.simulate(group)) == alone


def test_the_members_of_an_ensemble_share_their_past_up_to_each_parting(days):
    members = [{"disease.transmissibility": own, "caution.closeness@9": own * 9} for own in (0.05, 0.08)]
    named = {str(day): masks_from(day, ensemble=members) for day in (20, 30, 35)}
    shared = abm.compare(named, 2, workers=1)
    assert len(days) == 2 * (40 + 20 + 10)
    days.clear()
    apart = abm.compare(named, 2, workers=1, setup=lambda model: None)
    assert len(days) == 2 * 3 * 40
    assert shared.runs.equals(apart.runs)
    assert shared.daily().equals(apart.daily())


def test_members_that_differ_from_the_start_share_nothing(days):
    named = {str(own): masks_from(30, ensemble=[{"disease.transmissibility": own}]) for own in (0.05, 0.08)}
    abm.compare(named, 1, workers=1)
    assert len(days) == 2 * 40


def test_a_sweep_of_a_programs_first_day_shares_the_days_before_it(days):
    abm.sweep(VILLAGE, {"vaccination.enabled": [True], "vaccination.first_day": [10, 15]}, 1, workers=1)
    assert len(days) == 40 + 30


def test_a_city_too_large_to_copy_shares_nothing(days, monkeypatch):
    monkeypatch.setattr(tasks, "_BYTES_FOR_COPIES", 1000)
    abm.compare({"a": masks_from(20), "b": masks_from(30)}, 1, workers=1)
    assert len(days) == 2 * 40


def test_a_run_that_fails_after_the_parting_fails_alone(monkeypatch):
    def broken(*_):
        raise ZeroDivisionError

    monkeypatch.setitem(abm.policy.rules.RULES, "masks", broken)
    group = [task_of(str(day), masks_from(day)) for day in (50, 20, 60)]
    outcomes = dict(worker.simulate(group))
    assert [type(outcomes[at]) is bytes for at in range(3)] == [True, False, True]
