"""The money of families, firms and the state, and what they do when it runs out."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from tests.support.days import NO_VIRUS, each_day, is_out
from tests.support.scenarios import DAYTIME, averted, daily, rule, small, stepped, under

ECONOMY = {"economy.enabled": True}
QUIET = NO_VIRUS | ECONOMY | {"days": 56}
LOCKDOWN = rule("essential_only", jobs=[])
RICH_FIRMS, RICH_FAMILIES = {"economy.reserves_days": 5000}, {"economy.savings_days": 5000}
BALANCES = ["family_savings", "firm_reserves", "treasury", "outside_world"]


def first(*settings):
    return abm.CityModel(small(QUIET, *settings))


@settings(max_examples=20)
@given(
    savings=st.floats(0, 30),
    reserves=st.floats(0, 30),
    reopening=st.floats(0, 1),
    amount=st.floats(0, 1),
    leave=st.floats(0, 1),
    compliance=st.floats(0, 1),
)
def test_money_is_conserved(savings, reserves, reopening, amount, leave, compliance):
    model = abm.CityModel(
        small(
            {"disease.severity": 10, "costs.paid_leave": leave},
            rule("economy", savings_days=savings, reserves_days=reserves, reopening=reopening, rehire_days=5),
            rule("essential_only", compliance=compliance, first_day=5, last_day=35),
            rule("transfers", amount=amount, first_day=20),
        )
    )
    at_first = sum(model.families.get("savings")) + sum(model.firms.get("reserves"))
    stepped(model, 10)
    model.family(3).savings, model.firms[3].reserves = 500, 0
    table = model.run().daily
    assert table[BALANCES].sum(axis=1).to_numpy() == pytest.approx(at_first, abs=0.003)
    assert table["treasury"].to_numpy() == pytest.approx(-table["transfers"].cumsum(), abs=0.03)
    held = [sum(model.families.get("savings")), sum(model.firms.get("reserves"))]
    assert table[BALANCES[:2]].iloc[-1].tolist() == pytest.approx(held, abs=0.001)
    assert min(model.families.get("savings")) >= 0


def test_in_ordinary_times_budgets_balance_over_a_week_and_nobody_is_in_want():
    table = daily(QUIET)
    assert table["family_savings"][13::7].nunique() == 1
    assert not table[["families_out_of_savings", "firms_reopened", "firms_laid_off", "revenue_lost"]].any(
        axis=None
    )


def test_while_nobody_runs_out_money_changes_no_infection():
    epidemic = slice("replicate", "reinfections")
    poor, rich = (
        daily(rule("closed_places", capacity=0.8), own) for own in ({}, ECONOMY | RICH_FIRMS | RICH_FAMILIES)
    )
    assert poor.loc[:, epidemic].equals(rich.loc[:, epidemic])


def test_income_and_savings_fall_with_deprivation():
    model = first({"city.population": 10_000})
    deprivation = model.results().districts["deprivation"].to_numpy()
    district = [family.house.district for family in model.families]
    for figure in ("income", "savings"):
        mean = np.bincount(district, model.families.get(figure)) / np.bincount(district)
        assert np.corrcoef(mean, deprivation)[0, 1] < -0.8


@pytest.mark.parametrize(("job", "kept"), [("informal", 0), ("ordinary", 0.7), ("remote", 1)])
def test_a_week_at_home_earns_an_informal_worker_nothing(job, kept):
    model = first(LOCKDOWN, RICH_FIRMS, RICH_FAMILIES, {"economy.needs": 1})
    family = next(own for own in model.families if [member.job for member in own.members] == [job])
    before = family.savings
    stepped(model, 7)
    assert before - family.savings == pytest.approx(5 * family.income * (1 - kept), abs=1e-3)


def test_a_family_goes_out_from_the_day_after_its_savings_fail_and_no_other_does():
    poor = QUIET | RICH_FIRMS | {"economy.savings_days": 5}
    for (model, ruled), (_, free) in zip(each_day(poor, LOCKDOWN), each_day(poor), strict=True):
        in_want = model.columns.has_status("out_of_savings")
        assert (ruled == np.where(in_want, free, "house")).all()
    results = model.results()
    assert results.daily["families_out_of_savings"].iloc[-1] == len(set(model.columns.house[in_want])) > 100
    assert results.compliance["compliance"].iloc[[0, -1]].tolist() == pytest.approx([1, 1 - in_want.mean()])


def test_transfers_go_to_the_poorest_working_families_and_by_their_number_of_members():
    paid, unpaid = (first(own) for own in (rule("transfers", amount=2, coverage=0.3), {}))
    paid.step(), unpaid.step()
    got = np.subtract(paid.families.get("savings"), unpaid.families.get("savings"))
    size, income = np.array(paid.families.get(["size", "income"])).T
    assert (got > 0).sum() == (got > 0)[income > 0].sum() == round(0.3 * (income > 0).sum())
    assert (income / size)[got > 0].max() <= (income / size)[(got == 0) & (income > 0)].min() + 1e-9
    assert paid.results().daily["transfers"][0] == 2 * size[got > 0].sum()


def test_the_compliance_with_shielding_is_that_of_the_old():
    model = stepped(first(LOCKDOWN, rule("shielding"), {"economy.savings_days": 5}), 40)
    recorded = model.results().compliance.query("rule == 'shielding'")["compliance"].iloc[-1]
    in_want = model.columns.has_status("out_of_savings")
    assert recorded == pytest.approx(1 - in_want[model.columns.age >= 70].mean(), abs=1e-4)
    assert recorded > 1.05 - in_want.mean()


def test_transfers_postpone_running_out():
    poor = QUIET | RICH_FIRMS | LOCKDOWN | {"economy.savings_days": 5}
    days = [
        (daily(poor, own)["families_out_of_savings"] >= 30).idxmax()
        for own in ({}, rule("transfers", coverage=1))
    ]
    assert 0 < days[0] < days[1]


@pytest.mark.parametrize("cause", [rule("closed_places", kinds=["leisure"]), rule("shielding", min_age=65)])
def test_firms_lose_revenue_when_shut_or_deserted_and_other_firms_do_not(cause):
    hit, spared = first(cause, RICH_FIRMS, RICH_FAMILIES, {"economy.margin": 0}), first(RICH_FIRMS)
    stepped(hit, 14), stepped(spared, 14)
    lost = np.subtract(spared.firms.get("reserves"), hit.firms.get("reserves"))
    kinds = np.array([firm.place.kind for firm in hit.firms])
    assert lost[kinds == "leisure"].min() > 0
    assert lost[kinds == "workplace"].max() == pytest.approx(0, abs=0.001)
    assert hit.results().daily["revenue_lost"].sum() > 0


def shut_firms(reopening):
    closure = (
        rule("closed_places", kinds=["workplace"], last_day=29) | RICH_FAMILIES | {"people.remote_jobs": 0}
    )
    model = first(closure, under("economy", reserves_days=1, reopening=reopening, rehire_days=10))
    stepped(model, 24)
    return model, model.firms.select(lambda firm: firm.place.kind == "workplace")


def test_a_firm_out_of_reserves_lays_off_its_formal_staff_and_rehires_after_the_rule():
    model, firms = shut_firms(reopening=0)
    failed = firms.select(lambda firm: firm.standing == "laid_off")
    staff = [person for firm in failed for person in firm.employees if person.job != "informal"]
    assert len(failed) > len(firms) / 2
    assert set(np.flatnonzero(model.columns.has_status("laid_off"))) == {person.index for person in staff}
    stepped(model, 8)  # The Wednesday after the rule has ended.
    assert not any(person.place_at("morning") == person.regular_places["work"] for person in staff)
    stepped(model, 14)
    assert all(person.place_at("morning") == person.regular_places["work"] for person in staff)


def test_a_firm_out_of_reserves_can_reopen_against_the_rule_instead():
    model, firms = shut_firms(reopening=1)
    reopened = firms.select(lambda firm: firm.standing == "reopened")
    present = set().union(*(model.whereabouts(period) for period in DAYTIME))
    assert len(reopened) >= 5
    assert {firm.index for firm in firms if firm.index in present} == set(reopened.get("index"))
    assert model.results().compliance["compliance"].iloc[-1] == pytest.approx(1 - len(reopened) / len(firms))


def test_a_reopened_firm_calls_its_staff_in_against_a_lockdown_but_not_against_isolation():
    town = ECONOMY | RICH_FAMILIES | under("economy", reserves_days=1, reopening=1) | {"days": 20}
    town |= {"disease.initial_infections": 500} | LOCKDOWN | rule("isolate_infected")
    worked = spared = 0
    for model, kinds in each_day(town):
        called_in, ill = model.columns.has_status("called_in"), model.columns.in_state("symptomatic")
        assert not is_out(model, kinds)[~called_in | ill].any()
        worked, spared = worked + is_out(model, kinds).sum(), spared + (called_in & ill).sum()
    assert min(worked, spared) > 20


def test_poverty_adds_infections_under_a_lockdown_and_transfers_take_some_back():
    lockdown, poverty = rule("essential_only", compliance=0.8, first_day=15), rule("economy", savings_days=5)
    assert averted(poverty, lockdown, replicates=12).loc["infections", "high"] < 0
    transfers = rule("transfers", amount=0.3, coverage=1)
    assert averted(transfers, lockdown, poverty, replicates=12).loc["infections", "low"] > 0


def test_asking_for_savings_with_no_economy_says_how_to_get_one():
    with pytest.raises(abm.InputError, match=r"economy\.enabled"):
        _ = abm.CityModel(small()).family(0).savings
