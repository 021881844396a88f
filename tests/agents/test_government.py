"""Triggers, enforcement and fatigue; and the fear that reported deaths cause."""

import numpy as np
import pytest

import abm
from tests.support.days import NO_VIRUS, each_day, is_out
from tests.support.scenarios import MEASURES, RULES, as_bytes, averted, daily, rule, small, under

WAVES = {"city.population": 5000, "days": 300, "disease.imports_per_day": 0.3, "disease.severity": 3}
WAVES |= {"disease.immunity_days": 60}
WAVES |= rule("testing", tests_per_100k=1000)
WAVES |= under("hospitals", ward_beds_per_100k=400, intensive_care_beds_per_100k=100)
SIGNALS = {
    "cases": (300, lambda table: 20 * table["reported_cases"].rolling(7, 1).sum()),
    "deaths": (20, lambda table: 20 * table["new_deaths"].rolling(7, 1).sum()),
    "hospital": (80, lambda table: 20 * table["hospitalized"]),
    "intensive_care": (40, lambda table: 20 * table["intensive_care"]),
    "ward_load": (0.15, lambda table: (table["hospitalized"] - table["intensive_care"]) / table["ward_beds"]),
    "intensive_care_load": (0.4, lambda table: table["intensive_care"] / table["intensive_care_beds"]),
}


@pytest.mark.parametrize(("delay", "least"), [(0, 1), (4, 45)])
@pytest.mark.parametrize("signal", SIGNALS)
def test_a_trigger_follows_the_reported_figure_with_its_thresholds_delay_and_least_time(signal, delay, least):
    on, figure_of = SIGNALS[signal]
    trigger = {"signal": signal, "on": on, "off": on / 4, "delay_days": delay, "min_days": least}
    results = abm.run(small(WAVES, rule("essential_only", trigger=trigger, first_day=12, last_day=280)))
    expected, days_on = [], 0
    for day, figure in enumerate(figure_of(results.daily).shift(1 + delay, fill_value=0)):
        holds = (days_on < least or figure > on / 4) if days_on else figure >= on
        days_on = days_on + 1 if holds and 12 <= day <= 280 else 0
        expected += [day] * (days_on > 0)
    assert results.compliance["day"].tolist() == expected
    assert len(results.rule_days) >= 2


def test_the_government_does_not_see_an_epidemic_that_nobody_reports():
    blind = rule("testing", tests_per_100k=0) | {"disease.severity": 0}
    results = abm.run(small(blind, rule("essential_only", trigger={"signal": "cases", "on": 1})))
    assert results.daily["new_infections"].sum() > 1000
    assert results.rule_days.empty


def test_triggered_lockdowns_give_several_waves():
    results = abm.run("triggered_lockdowns")
    weekly = results.daily["new_infections"].rolling(7).sum()
    assert len(results.rule_days) >= 4
    for spell in results.rule_days[:3].itertuples():
        assert weekly[spell.first_day] > 3 * weekly[spell.last_day]


def test_enforcement_cuts_the_odds_of_disobeying():
    enforced = abm.run(small(rule("essential_only", compliance=0.5), {"government.enforcement": 0.75}))
    assert enforced.daily.equals(daily(rule("essential_only", compliance=0.8)))
    assert set(enforced.compliance["compliance"]) == {0.8}
    assert set(enforced.rule_days["compliance"]) == {0.5}


def test_enforcement_averts_infections_and_confines_more():
    effect = averted({"government.enforcement": 0.8}, rule("essential_only", compliance=0.2))
    assert effect.loc["infections", "low"] > 0 > effect.loc["confined_days", "high"]


def test_people_tire_of_a_rule_and_the_recorded_compliance_is_what_they_do():
    tiring = NO_VIRUS | {"days": 61, "behavior.fatigue": 0.5, "city.population": 5000}
    days = [
        (model, is_out(model, kinds)) for model, kinds in each_day(tiring, rule("essential_only", jobs=[]))
    ]
    assert days[-1][0].results().compliance["compliance"][[0, 30, 60]].tolist() == [1, 0.5, 0.25]
    ever_out = np.any([out for _, out in days[24:31]], axis=0)
    assert not days[0][1].any()
    assert ever_out.mean() == pytest.approx(0.48, abs=0.03)


def test_a_day_without_the_rule_undoes_a_day_of_tiring():
    switches = [
        {"day": day, "set": {"rules.open_places.enabled": on}} for day, on in ((40, False), (50, True))
    ]
    results = abm.run(small({"behavior.fatigue": 0.5, "changes": switches}, rule("open_places")))
    assert results.compliance.set_index("day").loc[50, "compliance"] == 0.5


def test_fatigue_adds_infections():
    assert averted({"behavior.fatigue": 0.5}, rule("essential_only")).loc["infections", "high"] < 0


def test_people_give_up_outings_but_not_work_in_the_week_after_deaths():
    afraid, calm = (abm.CityModel(small(NO_VIRUS, {"behavior.risk_perception": own})) for own in (0.01, 0))
    outings = []
    for model in (afraid, calm):
        for index in range(6):  # 300 per 100,000
            model.person(index).state = "dead"
        kinds, counts = model.city.places["kind"].to_numpy(), []
        while model.running:
            model.step()
            counts.append(
                [(kinds[model.whereabouts("afternoon")[6:]] == own).sum() for own in ("open", "workplace")]
            )
        outings.append(np.array(counts))
    assert afraid.results().daily["outings_given_up"].tolist() == [0] + [0.75] * 7 + [0] * 6
    assert outings[0][1:8, 0].sum() / outings[1][1:8, 0].sum() == pytest.approx(0.25, abs=0.05)
    assert (outings[0][8:] == outings[1][8:]).all()
    assert (outings[0][:, 1] == outings[1][:, 1]).all()


def test_fear_averts_infections():
    assert averted({"behavior.risk_perception": 0.1}, {"disease.severity": 5}).loc["infections", "low"] > 0


def test_a_day_that_repeats_the_rules_of_the_day_before_is_as_if_they_were_given_anew():
    policy = [
        rule(name, compliance=0.7, first_day=2 + at, last_day=20 + at)
        for at, name in enumerate(RULES + MEASURES)
    ]
    scenario = small({"days": 40, "measures.shielding.districts": [1]}, *policy)
    kept, anew = abm.CityModel(scenario), abm.CityModel(scenario)
    for day in range(40):
        for model in (kept, anew):
            model.person(int(np.argmax(model.columns.district == 1)) + day).defiance = 0.99
        anew.government._last_due = None
        kept.step(), anew.step()
    assert as_bytes(kept.results(line_list=True)) == as_bytes(anew.results(line_list=True))
