"""Finds habits and levels of caution that have nothing to act on, or that are counted twice."""

from collections.abc import Iterator

from abm.scenario.settings import RULE_KEYS
from abm.scenario.warnings.phrases import stated
from abm.scenario.warnings.schedule import Idle, Schedule
from abm.translation import msg

_KEEPING_NOBODY_IN = ("masks", "ventilation", "isolate_infected")
"""Or too few to show in mobility data."""
_LARGEST_CIRCLE = 1.2
"""As a multiple of the mean one."""
_SPARING_OPEN_PLACES = ("rules.closed_places", "measures.gatherings")


def idle_habits(schedule: Schedule) -> Idle:
    """Made-up trips need a restriction to make up for, and a level needs trips."""
    due = {key for key in RULE_KEYS.values() if schedule.due[key]}
    shuts_leisure = any(own.limits.get("leisure", 1) < 1 for own in schedule.terms["rules.closed_places"])
    python = msg("Only a rule written in Python could give it any")
    if due.isdisjoint(("measures.curfew", "measures.alternating_days")):
        yield (
            ("behavior.made_up_shopping",),
            msg("there is no curfew and no alternating days. {remark}", remark=python),
        )
    if not shuts_leisure:
        yield (
            ("behavior.made_up_visits",),
            msg("rule 4 does not limit leisure places. {remark}", remark=python),
        )
        if "measures.gatherings" not in due:
            yield (
                ("behavior.made_up_outdoors",),
                msg("neither leisure places nor gatherings are limited. {remark}", remark=python),
            )
    for kind, visits in (("shop", "shop"), ("leisure", "leisure"), ("open", "open"), ("visit", "house")):
        made_up = {"open": "outdoors", "visit": "visits"}.get(kind)
        others = (
            made_up
            and not due.isdisjoint(_SPARING_OPEN_PLACES)
            and any(schedule.values(f"behavior.made_up_{made_up}"))
        )
        if schedule.values(f"behavior.{visits}_visits") == [0] and not others:
            unused = ("measures.gatherings.", "places.visit.contact") * (kind == "visit")
            yield (f"caution.{kind}", *unused), stated(f"behavior.{visits}_visits", 0)
    if schedule.values("caution.work") == [1] and not due and not schedule.scenario.costs.enabled:
        yield (
            ("deprivation.remote_work",),
            msg("no rule or caution keeps anyone from work, and costs are not counted"),
        )
    if not (due or schedule.due["testing"]):
        yield ("deprivation.staying_home",), msg("there is no rule to obey. {remark}", remark=python)


def limits_in_vain(schedule: Schedule) -> Iterator[str]:
    """Of the sizes of circles and gatherings."""
    scenario = schedule.scenario
    families = scenario.places.visit.families
    if families == 1:
        yield msg("places.visit.families is 1, so there are no visits. Raise it, or write 0 for none.")
    people = families * scenario.city.inhabitants_per_house
    limits = [own.max_people for own in schedule.terms["measures.gatherings"]]
    if families > 1 and limits and min(limits) > _LARGEST_CIRCLE * people:
        yield msg(
            "measures.gatherings.max_people is {value}, which binds few gatherings or none: a whole "
            "circle has about {people:.0f} people, and the model has no larger events. Lower it.",
            value=min(limits),
            people=people,
        )


def counted_twice(schedule: Schedule) -> Iterator[str]:
    """Levels from mobility data hold the effect of any rule that was not taken out of them."""
    known = schedule.scenario.caution.measured_under
    if known is None:
        return
    if any(schedule.values("behavior.risk_perception")):
        yield msg(
            "The levels of caution are from mobility data, which show people's fear already, so "
            "behavior.risk_perception counts it twice. Leave it out on the days that the data cover."
        )
    if added := [
        key
        for name, key in RULE_KEYS.items()
        if schedule.due[key] and name not in (*known, *_KEEPING_NOBODY_IN)
    ]:
        yield msg(
            "The levels of caution are from mobility data, and {added} now acts on top of them. If it "
            "was in force when those were measured, it is counted twice: give it dates and no trigger, "
            "and run abm city --mobility again.",
            added=", ".join(added),
        )
