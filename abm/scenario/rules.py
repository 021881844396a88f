"""Settings of the five rules."""

from typing import Annotated, Literal

from pydantic import Field

from abm.scenario.fields import (
    MAX_DAYS,
    CommaSeparated,
    Day,
    Number,
    OneOrMore,
    Section,
    Switch,
    Whole,
    setting,
    share,
)

JobName = Literal["essential", "ordinary", "remote", "informal"]
ClosedKindName = Literal["workplace", "school", "shop", "leisure", "hospital"]
Signal = Literal["cases", "deaths", "hospital", "intensive_care", "ward_load", "intensive_care_load"]
DistrictNumber = Annotated[Whole, Field(ge=0, le=1e12)]


class Dated(Section):
    """What every rule, measure and program has."""

    enabled: Switch = setting(False, "The switch.", live=True)
    first_day: Day = setting(0, "First day in force: a day number or a date.", live=True)
    last_day: Day | None = setting(None, "Last day in force, inclusive. Left out: to the end.", live=True)


class Trigger(Section):
    """A reported figure that switches a rule on and off, between its first and last day."""

    signal: Signal | None = setting(
        None,
        "Per 100,000 people: the past week's reported cases or deaths, or patients who need a hospital or "
        "intensive care. A load is patients over beds. Left out: no trigger.",
        live=True,
    )
    on: Number | None = setting(None, "The rule starts when the figure reaches this.", 0, 1e6, live=True)
    off: Number | None = setting(
        None, "It ends when the figure has fallen to this. Left out: half of `on`.", 0, 1e6, live=True
    )
    delay_days: Whole = setting(
        0, "Days by which both lag. With 0, yesterday's figure decides today.", 0, 365, unit="days", live=True
    )
    min_days: Whole = setting(14, "Least time in force, once started.", 1, MAX_DAYS, unit="days", live=True)


class RuleSettings(Dated):
    """What every rule and measure has."""

    compliance: Number = share(
        1.0, "People who obey (for closed places: places that obey). The same ones obey every day.", live=True
    )
    districts: Annotated[tuple[DistrictNumber, ...], OneOrMore] = setting(
        (),
        "Districts whose inhabitants (or closed places) are bound, numbered from 0. Empty: all.",
        live=True,
        max_length=1000,
    )
    trigger: Trigger = Trigger()


class EssentialOnly(RuleSettings):
    """Rule 1: only essential personnel leave the house, and only for work."""

    jobs: Annotated[tuple[JobName, ...], CommaSeparated] = setting(
        ("essential",), "Jobs that count as essential.", live=True
    )
    errands: Number = share(0.0, "Part of adults' usual visits to shops that is still allowed.", live=True)


class OnePerHouse(RuleSettings):
    """Rule 2: at most one person of a house leaves on a day, an adult who is able to."""


class IsolateInfected(RuleSettings):
    """Rule 3: infected people stay at home. Nobody else is restricted."""

    who: Literal["known", "all"] = setting(
        "known", "Those known by symptoms or a positive test, or all the infected.", live=True
    )


class ClosedPlaces(RuleSettings):
    """Rule 4: closed places are restricted."""

    kinds: Annotated[tuple[ClosedKindName, ...], CommaSeparated] = setting(
        ("workplace", "school", "shop", "leisure"), "Kinds of place affected.", live=True, min_length=1
    )
    capacity: Number = share(0.0, "Part of the usual staff and visitors let in each day; 0 shuts.", live=True)


class OpenPlaces(RuleSettings):
    """Rule 5: open places are restricted."""

    capacity: Number = share(0.0, "Part of the usual visitors let in each day; 0 shuts.", live=True)


class RulesSettings(Section):
    """The five rules, in the order of their numbers."""

    essential_only: EssentialOnly = EssentialOnly()
    one_per_house: OnePerHouse = OnePerHouse()
    isolate_infected: IsolateInfected = IsolateInfected()
    closed_places: ClosedPlaces = ClosedPlaces()
    open_places: OpenPlaces = OpenPlaces()


RULE_NAMES = tuple(RulesSettings.model_fields)
