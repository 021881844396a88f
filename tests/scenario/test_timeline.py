"""Dated series, spells, named districts and capacities by kind; and that a quick change equals a slow one."""

import datetime as dt
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.scenario import checks, timeline
from abm.scenario.files import read_scenario, to_toml
from abm.scenario.overrides import overlay, validate
from abm.scenario.settings import LIVE, PROGRAMS, RULE_KEYS, Scenario
from abm.scenario.warnings import scenario_warnings
from tests.support.scenarios import as_bytes, daily, everything, places_by_period, rule, small, stepped

SHOPPING = "behavior.shop_visits"
NAMED = {"city.district_names": ["Usaquén", "Suba", "San Cristóbal", "13101"]}


def from_file(text, folder, overrides=None):
    (folder / "city.toml").write_text(f"days = 60\ncity.population = 2000\n{text}", encoding="utf-8")
    return abm.load_scenario(folder / "city.toml", overrides)


def changes(*pairs):
    return {"changes": [{"day": day, "set": values} for day, values in pairs]}


def by_day(scenario, key):
    stages = dict(timeline.stages(scenario))
    return [stages[max(own for own in stages if own <= day)].value(key) for day in range(scenario.days)]


VALUES = st.sampled_from(
    [
        0,
        1,
        0.3,
        5,
        40,
        -1,
        1e9,
        True,
        None,
        "none",
        "cases",
        "ward_load",
        "Suba",
        "2020-03-09",
        [],
        [2],
        ["shop"],
    ]
) | st.sampled_from([[[9, 3]], [[3, 9], [20]], {"shop": 0.5}, {"pub": 1}])


@settings(max_examples=300)
@given(st.dictionaries(st.sampled_from(sorted(LIVE)), VALUES, min_size=1, max_size=2))
def test_a_change_gives_and_refuses_what_checking_the_whole_scenario_would(values):
    start = everything(NAMED, {"changes": []})
    try:
        whole = validate(overlay(start.given(), values))
    except abm.InputError as error:
        with pytest.raises(abm.InputError) as refusal:
            timeline.changed(start, values)
        assert str(refusal.value).splitlines()[0] in str(error)
    else:
        assert timeline.changed(start, values).given() == whole.given()
        assert timeline.changed(start, values).model_dump() == whole.model_dump()


def test_every_changeable_setting_that_a_check_reads_is_listed_as_linked():
    read = set()

    class Watched:
        def __init__(self, section, prefix):
            self.__dict__.update(section=section, prefix=prefix)

        def __getattr__(self, name):
            read.add(self.prefix + name)
            own = getattr(self.section, name)
            if name == "all_campaigns":
                return {key: Watched(campaign, f"{key}.") for key, campaign in own.items()}
            if name == "value":
                return lambda key: Scenario.value(self, key)
            return Watched(own, f"{self.prefix}{name}.") if hasattr(own, "given") else own

    list(checks.contradictions(Watched(everything(rule("curfew", districts=[1], spells=[[1, 2]])), "")))
    assert "vaccination.against_severe" in read
    assert read & LIVE <= checks.LINKED


def test_a_daily_change_never_checks_the_whole_scenario(monkeypatch):
    model = stepped(abm.CityModel(small(rule("masks"), {SHOPPING: {"values": np.linspace(3, 1, 60)}})), 1)
    monkeypatch.setattr(Scenario, "model_validate", None)
    while model.running:
        model.change({"disease.transmissibility": 0.02 + model.day / 1e4, SHOPPING: model.day % 3})
        model.change({"measures.masks.last_day": model.day + 1})
        model.step()
    monkeypatch.undo()
    assert len(model.settings.changes) == 60
    assert as_bytes(abm.run(read_scenario(tomllib.loads(to_toml(model.settings))))) == as_bytes(
        model.results()
    )


def test_a_change_that_a_later_one_would_contradict_is_refused_and_leaves_no_trace():
    model = stepped(
        abm.CityModel(small(rule("masks", first_day=5), changes((30, {"measures.masks.last_day": 35})))), 2
    )
    before = model.settings
    with pytest.raises(abm.InputError, match=r"day 30, measures.masks.last_day \(35\) is before"):
        model.change({"measures.masks.first_day": 40})
    assert model.settings is before


@pytest.mark.parametrize(
    "written",
    [
        "behavior.shop_visits = { 10 = 2, 2020-03-18 = 2, 24 = 0.5 }",
        "behavior.shop_visits = { 24 = 0.5, 2020-03-11 = 2 }",
        "behavior.shop_visits = { first_day = 10, every_days = 7, values = [2, 2, 0.5] }",
        "[behavior.shop_visits]\nfirst_day = 2020-03-11\nevery_days = 14\nvalues = [2, 0.5]",
    ],
)
def test_a_series_equals_its_changes_in_every_spelling(written, tmp_path):
    scenario = from_file(written, tmp_path)
    assert by_day(scenario, SHOPPING) == [3] * 10 + [2] * 14 + [0.5] * 36
    assert abm.run(scenario).daily.equals(daily(changes((10, {SHOPPING: 2}), (24, {SHOPPING: 0.5}))))


@settings(max_examples=30)
@given(st.dictionaries(st.integers(0, 59), st.integers(0, 3), min_size=1), st.booleans())
def test_each_value_of_a_series_holds_until_the_next(series, as_dates):
    dated = {dt.date(2020, 3, 1) + dt.timedelta(day) if as_dates else day: own for day, own in series.items()}
    scenario = small({SHOPPING: dated})
    expected = [series.get(max((own for own in series if own <= day), default=-1), 3) for day in range(60)]
    assert by_day(scenario, SHOPPING) == expected
    assert by_day(read_scenario(tomllib.loads(to_toml(scenario))), SHOPPING) == expected


def test_switches_lists_and_tables_take_a_series_too(tmp_path):
    scenario = from_file(
        "[variants.mild]\n[rules.closed_places]\nenabled = { 5 = true, 30 = false }\n"
        "districts = { 10 = [1, 2], 20 = [] }\ncapacity = { 8 = { shop = 0.5 }, 12 = { school = 0.2 } }",
        tmp_path,
    )
    limits = by_day(scenario, "rules.closed_places.limits")
    assert (limits[8], limits[12]["school"]) == ({"shop": 0.5}, 0.2)
    assert by_day(scenario, "rules.closed_places.districts")[19:21] == [(1, 2), ()]
    assert abm.run(scenario).rule_days[["first_day", "last_day"]].to_numpy().tolist() == [[5, 29]]
    assert list(scenario.variants) == ["mild"]


def test_a_series_put_over_a_scenario_replaces_that_settings_changes_and_a_number_does_not(tmp_path):
    text = "behavior.shop_visits = { 10 = 2, 20 = 1 }\nbehavior.open_visits = { 10 = 0 }"
    scenario = from_file(text, tmp_path, {SHOPPING: {15: 4}})
    assert by_day(scenario, SHOPPING) == [3] * 15 + [4] * 45
    assert by_day(scenario, "behavior.open_visits")[10] == 0
    assert by_day(from_file(text, tmp_path, {SHOPPING: 5}), SHOPPING)[9:11] == [5, 2]
    with pytest.warns(abm.ScenarioWarning, match="never in force.*series"):
        from_file("behavior.shop_visits = { 0 = 2 }", tmp_path, {SHOPPING: 5})


def test_a_series_may_open_with_the_usual_value():
    assert scenario_warnings(small({SHOPPING: {"first_day": 5, "values": [3, 3, 2]}})) == []


def test_a_run_with_ten_years_of_many_series_opens_again(tmp_path):
    keys = [f"places.{kind}.contact" for kind in ("house", "school", "shop", "leisure", "workplace", "open")]
    series = {key: {"values": np.linspace(0.1, 1, 3650)} for key in keys}
    scenario = small({"days": 3650}, series)
    (tmp_path / "scenario.toml").write_text(to_toml(scenario), encoding="utf-8")
    assert read_scenario(tmp_path).changes == scenario.changes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("city.free_area = { 5 = 0.1 }", "city.free_area cannot change during a run"),
        ("behavior.shop_visits = { 5 = 99 }", "day 5, behavior.shop_visits is 99, but it must be between"),
        ("behavior.shop_visits = { 5 = 1, soon = 2 }", 'series of behavior.shop_visits, "soon" is no day'),
        ("behavior.shop_visits = { 01-04-2020 = 1 }", "year-month-day"),
        ("behavior.shop_visits = { values = [] }", "values must be a list"),
        ("behavior.shop_visits = { values = [1], every_days = 0.5 }", "every_days is 0.5"),
        ("behavior.shop_visits = { values = [1], from = 4 }", '"from" cannot stand beside'),
        ("behavior.shop_visits = [3, 2, 1]", r"write \{ values"),
        (
            'behavior.shop_visits = { 5 = 1 }\n[[changes]]\nday = 9\nset = { "behavior.shop_visits" = 2 }',
            "has a series, and is in",
        ),
        ("testing.spells = [10, 20]", r"like spells = \[\[10, 20\]"),
        ("testing.spells = [[20, 10]]", r"testing.spells has one that ends \(10\) before it begins"),
        ("testing.spells = [[1, 2, 3]]", "a first and a last day"),
        ("measures.masks.districts = ['Suba']", "the districts have no names"),
        ("measures.masks.districts = [1.5]", "a name, or a whole number"),
        ("city.district_names = ['Suba', 'Bosa']\nmeasures.masks.districts = 'Sube'", "Did you mean Suba"),
        ("city.district_names = ['Suba', 'Suba']\nmeasures.masks.districts = 'Suba'", "0 and 1 are both"),
        ("rules.closed_places.capacity = { shops = 0.5 }", r"Did you mean shop\?$"),
        ("rules.closed_places.capacity = { shop = 50 }", "a share between 0 and 1"),
        ("rules.closed_places.capacity = {}", "each kind takes a share"),
        ("rules.closed_places.capacity = 50", "For 50 %, write 0.5"),
        (
            '[[changes]]\nday = 9\nset = { "rules.closed_places.capacity.shop" = 1 }',
            "every kind that is limited",
        ),
    ],
)
def test_a_fault_is_refused_with_the_file_the_setting_and_the_mend(text, words, tmp_path):
    with pytest.raises(abm.InputError, match=rf"city\.toml: .*{words}"):
        from_file(text, tmp_path)


@given(
    spells=st.lists(st.lists(st.integers(0, 70), min_size=1, max_size=2).map(sorted), min_size=1, max_size=4),
    bounds=st.lists(st.integers(0, 70), min_size=2, max_size=2).map(sorted),
)
def test_a_rule_is_due_on_exactly_the_days_of_its_spells(spells, bounds):
    scenario = small(rule("masks", spells=spells, first_day=bounds[0], last_day=bounds[1]))
    within = [day for day in range(60) if any(own[0] <= day <= [*own, 99][1] for own in spells)]
    due = [day for day in within if bounds[0] <= day <= bounds[1]]
    assert list(timeline.days_due(scenario)["measures.masks"]) == due
    assert [day for day in range(60) if scenario.is_due(scenario.measures.masks, day)] == due
    assert bool(scenario_warnings(scenario)) == (due != within or any(own[0] > 59 for own in spells))


@pytest.mark.parametrize("name", [*RULE_KEYS, *PROGRAMS])
def test_spells_equal_switching_it_off_and_on_again(name):
    key = RULE_KEYS.get(name, name)
    context = {"days": 30} | {"tracing": rule("testing"), "transfers": rule("economy")}.get(name, {})
    switches = changes(*((day, {f"{key}.enabled": day in (5, 20)}) for day in (5, 11, 20, 26)))
    with_spells = daily(context, rule(name, spells=[[5, 10], ["2020-03-21", dt.date(2020, 3, 26)]]))
    assert with_spells.equals(daily(context, switches))
    assert not with_spells.equals(daily(context, rule(name, first_day=5, last_day=25)))


@pytest.mark.parametrize("named", [["Suba", "San Cristóbal"], "suba, SAN CRISTOBAL", [1, "San Cristóbal"]])
def test_a_district_is_the_same_by_name_and_by_number(named):
    context = NAMED | rule("economy", savings_days=2) | {"days": 30}
    by_name, by_number = (
        abm.run(small(context, rule("essential_only", districts=own), rule("closed_places", districts=own)))
        for own in (named, [1, 2])
    )
    assert as_bytes(by_name) == as_bytes(by_number)
    assert by_name.districts["confined_days"][1] > 3 * by_name.districts["confined_days"][3]


@pytest.mark.parametrize("named", ["13101", ["13101"], np.array(["13101"]), {"13101", 3}])
def test_python_rules_and_columns_take_names_too(named):
    def confined(districts):
        model = abm.CityModel(small(NAMED, {"days": 3}))
        model.add_rule(lambda model, today: today.keep_home(districts=districts), "own")
        assert (model.columns.in_district("13101", 0) == np.isin(model.columns.district, [0, 3])).all()
        return model.run().districts["confined_days"].tolist()

    assert confined(named) == confined(3) != [0] * 4
    with pytest.raises(abm.InputError, match="Did you mean Suba"):
        confined("Sube")


def test_each_kind_has_its_own_capacity_and_kinds_not_named_are_free(tmp_path):
    limited = from_file(
        "[rules.closed_places]\nenabled = true\ncapacity = { shop = 0.5, leisure = 0 }", tmp_path
    )
    free, bound = (places_by_period(stepped(abm.CityModel(own), 2)) for own in (small(), limited))
    visits = {kind: (bound == kind).sum() / (free == kind).sum() for kind in ("shop", "leisure", "school")}
    assert visits == pytest.approx({"shop": 0.5, "leisure": 0, "school": 1}, abs=0.05)
    assert read_scenario(tomllib.loads(to_toml(limited))).rules.closed_places.limits == {
        "shop": 0.5,
        "leisure": 0,
    }


def test_one_capacity_for_each_kind_equals_the_number_also_when_firms_reopen():
    poor = rule("economy", reserves_days=2)
    table = rule("closed_places", capacity={"shop": 0.1, "workplace": 0.1})
    number = rule("closed_places", capacity=0.1, kinds=["shop", "workplace"])
    one, other = (abm.run(small(poor, own)) for own in (table, number))
    assert as_bytes(one) == as_bytes(other)
    assert one.compliance["compliance"].min() < 0.9


def test_one_kinds_capacity_can_be_set_and_the_others_stay_as_they_were():
    shops = {"rules.closed_places.capacity.shop": 0.5}
    for own in ({"kinds": ["shop", "school"], "capacity": 0.2}, {"capacity": {"school": 0.2}}):
        scenario = read_scenario(small(rule("closed_places", **own)), shops)
        assert scenario.rules.closed_places.limits == {"shop": 0.5, "school": 0.2}
        assert scenario_warnings(scenario) == []


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (
            rule("closed_places", capacity={"shop": 0}, kinds=["school"]),
            "kinds has no effect: .*names the kinds",
        ),
        (rule("closed_places", capacity={"shop": 1, "school": 1}), "lets everyone in"),
        (
            rule("closed_places", capacity={"school": 0.2}) | rule("school_closure", capacity=0.5),
            "rule 4 already",
        ),
        (
            rule("masks", spells=[[5, 9], [20, 30]], last_day=25),
            "last_day is 25, which cuts the spell of 20 to 30",
        ),
        (rule("masks", spells=[[5, 9], [70, 80]]), "spell of 70 to 80 .* has no effect"),
        (rule("masks", spells=[[70, 80]]), "none of days 0 to 59. Move its spells"),
        (rule("vaccination", spells=[["2020-02-01", 9]]), "spells begins on 2020-02-01, before the start"),
        (
            NAMED | rule("essential_only", districts=[1]) | rule("open_places", districts="Suba"),
            "rule 1 already",
        ),
    ],
)
def test_what_has_no_effect_or_is_cut_draws_a_warning(values, words):
    with pytest.warns(abm.ScenarioWarning, match=words):
        abm.load_scenario(small(), values)


def test_with_costs_off_the_epidemic_is_the_same_and_no_cost_is_shown():
    for scenario in (small(rule("essential_only", compliance=0.3)), everything({"days": 60})):
        counted, off = (
            abm.CityModel(read_scenario(scenario, {"costs.enabled": on})).run() for on in (True, False)
        )
        for name in ("daily", "districts"):
            whole, part = getattr(counted, name), getattr(off, name)
            assert set(whole) - set(part) == {
                "confined_days",
                "work_days_lost",
                "income_lost",
                "school_days_lost",
            }
            assert part.equals(whole[list(part)])


def test_a_series_returns_to_its_value_after_an_override_even_if_that_repeats_the_last():
    weekly = small({SHOPPING: {"every_days": 7, "values": [2, 2, 2, 1]}})
    assert by_day(read_scenario(weekly, {f"{SHOPPING}@7": 0}), SHOPPING)[6:15] == [2] + [0] * 7 + [2]
    assert scenario_warnings(weekly) == []


def test_a_series_replaces_the_dated_values_of_members_and_a_member_cannot_have_one():
    fitted = small({"ensemble": [{f"{SHOPPING}@28": 2, SHOPPING: 1}]})
    assert read_scenario(fitted, {SHOPPING: {5: 0}}).ensemble == ({SHOPPING: 1},)
    with pytest.raises(abm.InputError, match=r"member 0.*has a series.*@30"):
        small({"ensemble": [{SHOPPING: {5: 1}}]})


@pytest.mark.parametrize("values", [{SHOPPING: {30: 0}}, {f"{SHOPPING}@30": 0}])
def test_dated_values_are_refused_during_a_run_for_what_they_are(values):
    with pytest.raises(abm.InputError, match="takes one value here"):
        abm.CityModel(small()).change(values)


def test_a_daily_change_in_an_ensemble_makes_no_member_anew_and_its_own_dates_win(monkeypatch):
    beds = "hospitals.ward_beds_per_100k"
    model = stepped(abm.CityModel(small({"days": 20, "ensemble": [{f"{beds}@2020-03-11": 500}]})), 1)
    monkeypatch.setattr(Scenario, "model_validate", None)
    while model.running:
        model.change({beds: 50 * model.day + 50})
        model.step()
    monkeypatch.undo()
    assert model.results().daily["ward_beds"][9:12].tolist() == [10, 10, 12]
    assert model.results().daily.equals(abm.CityModel(model.settings).run().daily)


def test_one_capacity_over_a_table_is_for_its_kinds_or_draws_a_warning():
    table, key = (
        small(rule("closed_places", capacity={"shop": 0.5, "leisure": 0})),
        "rules.closed_places.capacity",
    )
    assert read_scenario(table, {key: 0.2}).rules.closed_places.limits == {"shop": 0.2, "leisure": 0.2}
    with pytest.warns(abm.ScenarioWarning, match="adds workplace, school"):
        abm.load_scenario(table, {f"{key}@10": 0.2})
    both = {f"{key}.shop": 0.5, "rules.closed_places.kinds": ["shop", "school"]}
    assert small(both).rules.closed_places.limits == {"shop": 0.5, "school": 0}
