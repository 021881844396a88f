"""Whatever a scenario is refused for is said in a message that can be translated."""

import pytest

import abm
from abm.scenario.files import read_scenario
from abm.scenario.upgrade import upgrade_scenario
from abm.text import read_text
from abm.translation import Message
from tests.support.translation import stays_english

FAULTS = [
    {"city.population": "20,000"},
    {"city.population": 0, "days": 1.5},
    {"city.populaton": 5},
    {"city.district_populations": [1, 0]},
    {"city.district_work_flows": ["x"]},
    {"city.age_pyramid": []},
    {"measures.masks.compliance": 80},
    {"measures.masks.compliance": [0.5, 0.6]},
    {"measures.masks.compliance": {"2020-13-01": 0.5}},
    {"measures.masks.districts": ["Centro"]},
    {"measures.masks.compliance@5": 2},
    {"rules.closed_places.capacity": {"zoo": 0.5}},
    {"disease.preset": "covid"},
    {"transfers.amount": -1},
    {"changes": [{"day": 3, "set": {"testing.first_day": 9, "testing.last_day": 4}}]},
    {"ensemble": [{"disease.severity": -1}]},
    {"assumptions": {"city.free_area": [0.1, 3]}},
    {"assumptions": {"name": [1, 2]}},
]


@pytest.mark.parametrize("fault", FAULTS, ids=str)
def test_a_refusal_is_a_whole_message(fault):
    with pytest.raises(abm.InputError) as refusal:
        read_scenario("village", fault)
    assert isinstance(str(refusal.value), Message)
    assert stays_english([str(refusal.value)]) == []


def test_each_fault_of_a_change_names_its_file_and_day(elsewhere):
    ends = "testing.spells = [[9, 4]], tracing.spells = [[9, 4]]"
    (elsewhere / "own.toml").write_text(f"[[changes]]\nday = 3\nset = {{ {ends} }}\n", encoding="utf-8")
    with pytest.raises(abm.InputError) as refusal:
        read_scenario("own.toml")
    lines = str(refusal.value).splitlines()
    assert [own.startswith("own.toml: in the change of day 3, ") for own in lines] == [True, True]
    assert stays_english([str(refusal.value)]) == []


def test_the_systems_usual_complaint_is_a_message_too(tmp_path):
    with pytest.raises(abm.InputError, match="No such file") as refusal:
        read_text(tmp_path / "missing.toml", 1)
    assert stays_english([str(refusal.value)]) == []


def test_what_an_upgrade_changes_is_in_whole_messages():
    changes = upgrade_scenario({"format": 1, "places.house.contact": 2}).changes
    assert len(changes) > 5
    assert stays_english(changes) == []


def test_a_district_with_no_name_is_numbered_as_in_the_tables():
    for names in ([], ["La  Paz", ""]):
        city = read_scenario({"city.district_names": names}).city
        assert tuple(map(city.district_in_words, range(city.n_districts))) == city.district_labels
