"""Settings of the five rules."""

from typing import Annotated, Literal

from abm.scenario.fields import CommaSeparated, Day, Number, Section, Switch, setting, share

JobName = Literal["essential", "ordinary", "remote", "informal"]
ClosedKindName = Literal["workplace", "school", "shop", "leisure", "hospital"]


class RuleSettings(Section):
    """What every rule has."""

    enabled: Switch = setting(False, "The rule's switch.", live=True)
    first_day: Day = setting(0, "First day in force: a day number or a date.", live=True)
    last_day: Day | None = setting(None, "Last day in force, inclusive. Left out: to the end.", live=True)
    compliance: Number = share(
        1.0, "People who obey (for closed places: places that obey). The same ones obey every day.", live=True
    )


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
        "known", "Those known by their symptoms, or all the infected, as if testing were perfect.", live=True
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
