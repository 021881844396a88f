import datetime as dt
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.scenario.files import builtin_scenarios, parse_assignment, read_scenario, to_toml
from abm.scenario.settings import SETTINGS, flatten
from abm.scenario.warnings import scenario_warnings

CLEAN = 'name = "Bogotá – 2020"\n\n[city]\npopulation = 2e4\nfree_area = 0.2\n'


@pytest.fixture
def written(tmp_path):
    def write(content):
        path = tmp_path / "my_city.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize("name", builtin_scenarios())
def test_a_built_in_scenario_loads_with_no_warning_and_survives_being_written(name, written):
    scenario = abm.load_scenario(name)
    assert scenario.description
    assert abm.load_scenario(written(to_toml(scenario))).model_dump() == scenario.model_dump()


def test_the_two_strict_scenarios_differ_only_in_compliance():
    one, other = (
        flatten(abm.load_scenario(name).model_dump()) for name in ("strict_enforced", "strict_ignored")
    )
    assert {key.split(".")[-1] for key in one if one[key] != other[key]} == {
        "name",
        "description",
        "compliance",
    }


def test_an_empty_file_is_the_town_under_the_files_name(written):
    scenario = abm.load_scenario(written(""))
    assert (scenario.name, scenario.city, scenario.days) == ("my_city", abm.load_scenario("town").city, 180)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_common_encoding_reads_the_same(written, encoding, line_end):
    scenario = abm.load_scenario(written(CLEAN.replace("\n", line_end).encode(encoding)))
    assert (scenario.name, scenario.city.population, scenario.city.free_area) == (
        "Bogotá – 2020",
        20_000,
        0.2,
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "city.free_area = 15",
            "city.free_area is 15, but it is a share between 0 and 1. For 15 %, write 0.15.",
        ),
        ("city.population = 100.5", "city.population is 100.5, but it must be a whole number"),
        ("city.population = 20.000", "Write 20000"),
        ("city.population = 20,000", "city.population = 20,000"),
        ("city.population = true", "must be a number"),
        ("city.population = 0", "between 1 and 50,000,000 people"),
        ("city.population = 50_000_001", "between 1 and 50,000,000 people"),
        ("city.size_km2 = nan", "finite"),
        ("city.free_area = '15%'", "write 0.15"),
        ("city.populaton = 5", "Did you mean city.population?"),
        ("population = 5", "Did you mean city.population?"),
        ("[rules.essential]", "Did you mean rules.essential_only?"),
        ("city = 5", "group of settings"),
        ("days = 3651", "between 1 and 3,650 days"),
        ("replicates = 1_000_001", "between 1 and 1,000,000"),
        ("format = 3", "Upgrade"),
        ("start = '01/03/2020'", "year-month-day"),
        ("disease.preset = 'covid'", "Did you mean covid19?"),
        ("disease.initial_infections = 20_001", "only 20,000 people"),
        ("disease.death_by_age = [0.1, 0.2]", "10 values"),
        ("rules.closed_places.kinds = ['schools']", "Did you mean school?"),
        ("rules.open_places = {first_day = 9, last_day = 3}", "is before its first_day"),
        ("city.size_km2 = 0.001", "people on each km²"),
        ("city.closed_places = 5", "no building holds such crowding"),
        ("city.free_area = 1e-5", "no square holds such crowding"),
        ("people.informal_jobs = 0.9", "sum to 1.35"),
        ("[[changes]]\nday = 5\nset = {'city.population' = 9}", "day 5, city.population cannot change"),
        ("[[changes]]\nday = 5\nset = {'rules.open_places.capacity' = 50}", "For 50 %, write 0.5"),
        ("[[changes]]\nday = 5", "a day and a set"),
        ("# " + "x" * 10_000_000, "limit of 10 MB"),
        (b"PK\x03\x04\0\0\0\0\0\0", "not a text file"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_is_refused_with_the_file_the_setting_and_the_mend(written, text, words):
    with pytest.raises(abm.InputError) as refusal:
        abm.load_scenario(written(text))
    assert words in str(refusal.value)
    assert "my_city.toml" in str(refusal.value)


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(abm.InputError, match="Did you mean lockdown"):
        abm.load_scenario("lokdown")


def test_nothing_in_a_file_is_evaluated(written, tmp_path):
    code = f"__import__('pathlib').Path(r'{tmp_path}/ran').touch()"
    with pytest.raises(abm.InputError):
        abm.load_scenario(written(f'days = """{code}"""'))
    assert parse_assignment(f"name={code}") == ("name", code)
    assert not (tmp_path / "ran").exists()


def test_overrides_take_numpy_values_and_leave_the_original_alone():
    town = abm.load_scenario("town")
    larger = abm.load_scenario(
        town, {"city.population": np.int64(50_000), "rules.open_places.enabled": np.True_}
    )
    assert (town.city.population, larger.city.population, larger.city.area_km2) == (20_000, 50_000, 10)


def test_another_preset_replaces_the_values_that_a_complete_file_spells_out(written):
    complete = written(to_toml(abm.load_scenario("town", {"disease.dispersion": 9})))
    disease = abm.load_scenario(complete, {"disease.preset": "measles"}).disease
    assert (disease.incubation_days, disease.dispersion) == (12.8, 9)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a=2e4", 2e4),
        ("a = true", True),
        ("a=.5", 0.5),
        ("a=2020-03-25", dt.date(2020, 3, 25)),
        ("a=all", "all"),
        ("a=[1,2]", [1, 2]),
        ("name=2020", "2020"),
    ],
)
def test_a_value_on_the_command_line_reads_as_in_a_file(text, value):
    assert parse_assignment(text)[1] == value


anything = st.recursive(
    st.one_of(
        st.none(),
        st.booleans(),
        st.integers(),
        st.integers(0, 50),
        st.floats(),
        st.floats(0, 1),
        st.text(max_size=8),
        st.dates(),
    ),
    lambda inner: st.lists(inner, max_size=10) | st.dictionaries(st.sampled_from(["day", "set", "x"]), inner),
    max_leaves=12,
)


@settings(max_examples=1000)
@given(st.dictionaries(st.sampled_from(list(SETTINGS)), anything, max_size=2))
def test_any_value_is_either_refused_clearly_or_kept_exactly(overrides):
    try:
        scenario = read_scenario("town", overrides)
    except abm.InputError:
        return
    again = read_scenario(tomllib.loads(to_toml(scenario)))
    assert again.model_dump() == scenario.model_dump()
    assert scenario_warnings(again) == scenario_warnings(scenario)


def test_the_word_none_leaves_an_optional_setting_out():
    sized = abm.load_scenario({"city.size_km2": 2})
    assert abm.load_scenario(sized, dict([parse_assignment("city.size_km2=none")])).city.size_km2 is None
