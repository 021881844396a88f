"""Settings of what people do: their habits, how they make up for lost trips, and their own caution."""

from typing import Annotated, Any

from abm.scenario.fields import ASSUMED, CommaSeparated, Number, Section, setting, share


# untranslated: the reference manual
def _visits(default: float, where: str) -> Any:
    description = f"An adult's visits to {where}, one period each, as far as free time allows."
    return setting(default, description, 0, 14, unit="a week", source=ASSUMED, live=True)


# untranslated: the reference manual
class BehaviorSettings(Section):
    """How often people go out when nothing stops them, and how they respond to the epidemic."""

    shop_visits: Number = _visits(3.0, "shops")
    leisure_visits: Number = _visits(2.0, "leisure places")
    open_visits: Number = _visits(3.0, "open places")
    house_visits: Number = setting(
        2.0,
        "A person's gatherings with other families, as guest or host, one period each.",
        0,
        5,
        unit="a week",
        source="assumption; the model JUNE has 0.5 to 4 by age",
        live=True,
    )
    made_up_shopping: Number = share(
        0.8,
        "Shopping lost to a curfew or to alternating days that moves to the times allowed.",
        source=ASSUMED,
        live=True,
    )
    made_up_visits: Number = share(
        0.15, "Lost leisure visits that become gatherings.", source=ASSUMED, live=True
    )
    made_up_outdoors: Number = share(
        0.25,
        "Lost visits to leisure places and to houses that become visits to open places.",
        source=ASSUMED,
        live=True,
    )
    risk_perception: Number = setting(
        0.0,
        "All four kinds of visit are divided by 1 plus this times the past week's deaths per 100,000. At "
        "0.05, 20 deaths halve them.",
        0,
        1000,
        source=ASSUMED,
        live=True,
    )
    fatigue: Number = share(
        0.0,
        "Those obeying a rule who give up in each 30 days of it. A day without it undoes a day with it.",
        source=ASSUMED,
        live=True,
    )


# untranslated: the reference manual
def _level(trips: str) -> Any:
    return share(1.0, f"Part of {trips} that people still make, of those that rules leave them.", live=True)


# untranslated: the reference manual
class CautionSettings(Section):
    """What people do of their own accord, apart from any rule. Each level usually takes a dated series."""

    work: Number = _level("the trips to work")
    school: Number = _level("the trips to school")
    shop: Number = _level("the visits to shops")
    leisure: Number = _level("the visits to leisure places")
    open: Number = _level("the visits to open places")
    visit: Number = _level("the visits to other houses")
    transit: Number = _level("the rides on public transport")
    closeness: Number = setting(
        1.0,
        "Factor on all transmission outside one's own house, for distance and hygiene.",
        0,
        100,
        live=True,
    )
    measured_under: Annotated[tuple[str, ...], CommaSeparated] | None = setting(
        None,
        "The rules and measures whose effect `abm city --mobility` has taken out of the levels. Any other "
        "draws a warning. Left out: the levels are not from mobility data.",
        max_length=50,
    )


LEVELS = ("work", "school", "shop", "leisure", "open", "visit", "transit")
