"""A scenario as it could have been written on a past day."""

from hypothesis import given, settings
from hypothesis import strategies as st

from abm.inference.hindsight import as_known_on
from abm.scenario.timeline import changes_by_day, days_due
from tests.support.scenarios import rule, small

DAY = st.integers(0, 59)
SPELL = st.tuples(DAY, DAY).map(sorted)


@settings(max_examples=40)
@given(SPELL, SPELL, DAY)
def test_rules_keep_their_past_and_then_stay_as_on_that_day(dated, spell, today):
    scenario = small(rule("masks", first_day=dated[0], last_day=dated[1]), rule("curfew", spells=[spell]))
    whole, known = days_due(scenario), days_due(as_known_on(scenario, today))
    for key in ("measures.masks", "measures.curfew"):
        assert [day in known[key] for day in range(60)] == [
            min(day, today) in whole[key] for day in range(60)
        ]


def test_a_weeks_mobility_is_not_known_until_the_week_has_ended():
    scenario = small({"caution.work": {"every_days": 7, "values": [0.9, 0.8, 0.7, 0.6]}})
    assert [max(changes_by_day(as_known_on(scenario, own))) for own in (14, 19, 20)] == [7, 7, 14]


def test_a_variant_is_not_known_before_it_arrives():
    scenario = small({"variants.beta.first_day": 30})
    assert [list(as_known_on(scenario, own).variants) for own in (29, 30)] == [[], ["beta"]]
