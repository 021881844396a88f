"""Settings of the five rules."""

import datetime as dt
from collections.abc import Callable
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    BeforeValidator,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    WrapValidator,
)

from abm.errors import suggest
from abm.scenario.district_spells import MAX_DISTRICT_SPELLS, DistrictSpell, read_district
from abm.scenario.fields import (
    MAX_DAYS,
    CommaSeparated,
    Day,
    Number,
    Probability,
    Section,
    Switch,
    Whole,
    as_it_is,
    read_day,
    setting,
    share,
)
from abm.translation import msg

JobName = Literal["essential", "ordinary", "remote", "informal"]
ClosedKindName = Literal["workplace", "school", "shop", "leisure", "hospital", "transit"]
Signal = Literal["cases", "deaths", "hospital", "intensive_care", "ward_load", "intensive_care_load"]
_SHARES = TypeAdapter(dict[str, Probability])


def _spell(value: Any) -> tuple[int | dt.date, ...]:
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= 2:
        raise ValueError(msg("each spell is a first and a last day, like spells = [[10, 20], [50, 80]]"))
    return tuple(map(read_day, value))


def _one_or_more(value: Any) -> Any:
    if isinstance(value, str):
        names = [own.strip() for own in value.split(",")]
        return [int(own) if own.isdecimal() and len(own) < 10 else own for own in names]
    return [value] if isinstance(value, int) else value


class ByKind(dict[str, float]):
    """A share for each of some kinds of closed place."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _by_kind(value: Any, one_share: Callable[[Any], float]) -> Any:
    if not isinstance(value, dict):
        return one_share(value)
    kinds = get_args(ClosedKindName)
    if unknown := [kind for kind in value if kind not in kinds]:
        refusal = msg("{kind} is no kind of closed place.", kind=unknown[0])
        raise ValueError(refusal + " " + suggest(unknown[0], kinds))
    try:
        if shares := _SHARES.validate_python(value):
            return ByKind(shares)
    except ValidationError:
        pass
    raise ValueError(msg("each kind takes a share between 0 and 1, like { shop = 0.5, leisure = 0 }"))


Spell = Annotated[tuple[int | dt.date, ...], PlainValidator(_spell)]
NumberOrByKind = Annotated[Number, WrapValidator(_by_kind), PlainSerializer(as_it_is)]
Districts = Annotated[
    tuple[Annotated[int | str, PlainValidator(read_district)], ...], BeforeValidator(_one_or_more)
]


class Dated(Section):
    """What every rule, measure and program has."""

    enabled: Switch = setting(False, "The switch.", live=True)
    first_day: Day = setting(0, "First day in force: a day number or a date.", live=True)
    last_day: Day | None = setting(None, "Last day in force, inclusive. Left out: to the end.", live=True)
    spells: tuple[Spell, ...] = setting(
        (),
        "Several periods in force, each as its first and last day: `[[10, 20], [50, 80]]`. One with only a "
        "first day lasts to the end. Empty: from `first_day` to `last_day`.",
        live=True,
        max_length=MAX_DAYS,
    )

    @property
    def spell_lists(self) -> dict[str, tuple[Spell, ...]]:
        """The first and last days in each of its settings that lists any."""
        return {"spells": self.spells} if self.spells else {}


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


# untranslated: the reference manual
class RuleSettings(Dated):
    """What every rule and measure has."""

    compliance: Number = share(
        1.0, "People who obey (for closed places: places that obey). The same ones obey every day.", live=True
    )
    districts: Districts = setting(
        (),
        "Districts whose inhabitants (or closed places) are bound, by name or numbered from 0. Empty: all.",
        live=True,
        max_length=1000,
    )
    district_spells: tuple[DistrictSpell, ...] = setting(
        (),
        'Periods in force in single districts: `[["Centro", 10, 20], ["Norte", 15]]`. On other days it is in '
        "force only during any `spells`, which are for the whole city.",
        live=True,
        max_length=MAX_DISTRICT_SPELLS,
    )
    trigger: Trigger = Trigger()

    @property
    def spell_lists(self) -> dict[str, tuple[Spell, ...]]:
        local = tuple(dict.fromkeys(own[1:] for own in self.district_spells))
        return super().spell_lists | ({"district_spells": local} if local else {})


# untranslated: the reference manual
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


# untranslated: the reference manual
class ClosedPlaces(RuleSettings):
    """Rule 4: closed places are restricted."""

    kinds: Annotated[tuple[ClosedKindName, ...], CommaSeparated] = setting(
        ("workplace", "school", "shop", "leisure", "transit"),
        "Kinds of place affected.",
        live=True,
        min_length=1,
    )
    capacity: NumberOrByKind = share(
        0.0,
        "Part of the usual staff and visitors let in each day; 0 shuts. A table such as `{ shop = 0.5, "
        "leisure = 0 }` gives each kind its own, and takes the place of `kinds`.",
        live=True,
    )

    @property
    def limits(self) -> dict[str, float]:
        """Each kind of place that is bound → its capacity."""
        capacity: Any = self.capacity
        return capacity if isinstance(capacity, dict) else dict.fromkeys(self.kinds, capacity)


# untranslated: the reference manual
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
