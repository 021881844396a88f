"""Settings of the measures beside the five rules. They are switched, dated and obeyed in the same way."""

from typing import Annotated, Literal

from abm.scenario.city import MAX_AGE
from abm.scenario.fields import ASSUMED, CommaSeparated, Number, Section, Whole, setting, share
from abm.scenario.rules import ClosedKindName, EssentialOnly, RuleSettings

DaytimeName = Literal["morning", "afternoon", "early_evening", "evening"]
# untranslated: the reference manual
_CLOTH = "within the range for cloth masks in CERN's CAiMIRA model"


# untranslated: the reference manual
class Masks(RuleSettings):
    """Masks, worn everywhere but in houses."""

    outward: Number = share(0.35, "Part of the wearer's infectiousness stopped.", source=_CLOTH, live=True)
    inward: Number = share(0.25, "Part of the wearer's exposure stopped.", source=_CLOTH, live=True)


class Ventilation(RuleSettings):
    """More fresh air in closed places."""

    kinds: Annotated[tuple[ClosedKindName, ...], CommaSeparated] = setting(
        ("workplace", "school", "shop", "leisure"), "Kinds of place affected.", live=True, min_length=1
    )
    air_changes_per_hour: Number = setting(
        4.0, "Added to the usual ventilation.", 0, 1000, unit="per hour", source=ASSUMED, live=True
    )


# untranslated: the reference manual
class SchoolClosure(RuleSettings):
    """Schools are restricted, on days of their own."""

    capacity: Number = share(0.0, "Part of the pupils and staff let in each day; 0 shuts.", live=True)

    @property
    def limits(self) -> dict[str, float]:
        """As of rule 4."""
        return {"school": self.capacity}


class Curfew(RuleSettings):
    """Nobody is out late, but for essential work."""

    periods: Annotated[tuple[DaytimeName, ...], CommaSeparated] = setting(
        ("evening",), "Periods barred. The night is always spent at home.", live=True, min_length=1
    )


class AlternatingDays(RuleSettings):
    """People take turns at shops, leisure, open places and visits. Work and school go on."""

    by: Literal["sex", "digit"] = setting(
        "sex",
        "By sex, women go on Monday, Wednesday and Friday, men on the days after, and nobody on Sunday. By "
        "the last digit of the identity card, even ones go on odd dates and odd ones on even dates.",
        live=True,
    )


class Shielding(RuleSettings):
    """The old stay at home."""

    min_age: Whole = setting(70, "The youngest age bound.", 0, MAX_AGE, unit="years", live=True)


class Gatherings(RuleSettings):
    """Visits between houses are kept small."""

    max_people: Whole = setting(
        10,
        "Most people at a gathering, the hosts included; 0 bans all visits.",
        0,
        10_000,
        unit="people",
        live=True,
    )


# untranslated: the reference manual
class TransitLimit(RuleSettings):
    """Public transport takes fewer riders. The others get there in another way, such as on foot."""

    capacity: Number = share(0.5, "Part of a line's riders let on each day; 0 stops it.", live=True)

    @property
    def limits(self) -> dict[str, float]:
        """As of rule 4."""
        return {"transit": self.capacity}


class Quarantine(EssentialOnly):
    """Rule 1 on terms of its own, so that some districts can be under a stricter one than the city."""


class MeasuresSettings(Section):
    """The measures."""

    masks: Masks = Masks()
    ventilation: Ventilation = Ventilation()
    school_closure: SchoolClosure = SchoolClosure()
    curfew: Curfew = Curfew()
    alternating_days: AlternatingDays = AlternatingDays()
    shielding: Shielding = Shielding()
    gatherings: Gatherings = Gatherings()
    transit: TransitLimit = TransitLimit()
    quarantine: Quarantine = Quarantine()


MEASURE_NAMES = tuple(MeasuresSettings.model_fields)
