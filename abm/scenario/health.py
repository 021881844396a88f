"""Settings of the health system: tests, tracing, beds and vaccines."""

from typing import Annotated, Any, Literal

from abm.scenario.city import MAX_AGE
from abm.scenario.fields import (
    ASSUMED,
    MAX_DAYS,
    CommaSeparated,
    Number,
    NumberOrByDecade,
    Probability,
    Section,
    Switch,
    Whole,
    each_decade,
    setting,
    share,
)
from abm.scenario.rules import Dated, Districts

Priority = Literal["age", "chronic", "hospital_staff", "essential", "ordinary", "remote", "informal", "pupil"]
# untranslated: the reference manual
_CORONAVAC = "CoronaVac in Chile (Jara 2021)"


def _days(default: int, description: str, low: int = 0) -> Any:
    return setting(default, description, low, 365, unit="days", source=ASSUMED, live=True)


def _assumed(default: float, description: str) -> Any:
    return share(default, description, source=ASSUMED, live=True)


# untranslated: the reference manual
class TestingSettings(Dated):
    """The health authority tests people with symptoms first, then traced contacts, then anyone."""

    tests_per_100k: Number = setting(
        300.0, "Most tests a day, per 100,000 people.", 0, 100_000, source=ASSUMED, live=True
    )
    symptomatic: Number = _assumed(0.6, "Cases with symptoms who ask for a test, daily until they get one.")
    ask_after_days: Whole = _days(1, "Time from onset until they first ask.")
    other_illness: Number = _assumed(0.0005, "People who ask on any day, for like symptoms of another cause.")
    screening: Number = share(0.0, "People offered a test at random each day.", live=True)
    delay_days: Whole = _days(2, "Time from a test to its result.")
    sensitivity_by_day: tuple[Probability, ...] | None = setting(
        None,
        "Chance of a positive on day 0, 1, 2... of an infection. Left out: a PCR curve that peaks at 0.81, "
        "stretched to the disease's incubation period.",
        unit="shares",
        source="Kucirka 2020",
        live=True,
        min_length=1,
        max_length=365,
    )
    false_positives: Number = share(
        0.001, "Chance of a positive with no infection.", source="OpenABM-Covid19's assumption", live=True
    )
    isolation_days: Whole = _days(14, "Time for which a confirmed case is isolated.", 1)
    compliance: Number = _assumed(0.8, "Confirmed cases who obey isolation at home.")
    isolation_center: Switch = setting(
        False, "Take every confirmed case into a center, where they meet nobody.", live=True
    )


# untranslated: the reference manual
class TracingSettings(Dated):
    """The contacts of confirmed cases are found and quarantined at home."""

    house: Number = _assumed(1.0, "Housemates found.")
    school: Number = _assumed(0.8, "Those of the same class found, if both were there in the past week.")
    work: Number = _assumed(0.6, "Those of the same team found, if both were there in the past week.")
    delay_days: Whole = _days(1, "Time from a result until its contacts are found.")
    quarantine_days: Whole = _days(14, "Length of quarantine.", 1)
    compliance: Number = _assumed(0.8, "Contacts who obey it.")
    test_contacts: Switch = setting(
        True, "Whether each contact asks for a test, from the next day.", live=True
    )


# untranslated: the reference manual
class HospitalsSettings(Section):
    """Beds free for the epidemic's patients."""

    ward_beds_per_100k: Number | None = setting(
        None, "Ward beds per 100,000 people. Left out: no limit.", 0, 100_000, live=True
    )
    intensive_care_beds_per_100k: Number | None = setting(
        None, "Intensive-care beds per 100,000 people. Left out: no limit.", 0, 100_000, live=True
    )
    death_without_ward_bed: Number = _assumed(0.02, "Chance of dying on each day without a needed ward bed.")
    death_without_intensive_care: Number = _assumed(0.25, "The same, without needed intensive care.")


# untranslated: the reference manual
class VaccinationSettings(Dated):
    """A campaign with one vaccine. One dose stands for a full course."""

    doses_per_100k: Number = setting(
        500.0, "Most doses a day, per 100,000 people.", 0, 100_000, source=ASSUMED, live=True
    )
    priority: Annotated[tuple[Priority, ...], CommaSeparated] = setting(
        ("age",),
        "Who goes first, by each in turn and then by lot. `age` is the oldest first.",
        live=True,
        max_length=8,
    )
    min_age: Whole = setting(18, "The youngest age offered it.", 0, MAX_AGE, unit="years", live=True)
    max_age: Whole = setting(MAX_AGE, "The oldest.", 0, MAX_AGE, unit="years", live=True)
    districts: Districts = setting(
        (), "Where it is offered, by name or numbered from 0. Empty: everywhere.", live=True, max_length=1000
    )
    first_doses: Switch = setting(True, "Whether it is offered to people who have had no dose.", live=True)
    booster_after_days: Whole | None = setting(
        None,
        "It is offered again to people whose last dose, of any campaign, is this old. Left out: no boosters.",
        1,
        MAX_DAYS,
        unit="days",
        live=True,
    )
    earlier_doses: NumberOrByDecade = share(
        0.0,
        "People of its ages and districts who had this vaccine before day 0, even if it is not enabled: one "
        "share, or one for each decade of age.",
    )
    earlier_doses_days_ago: Whole = setting(90, "Time from those doses to day 0.", 1, MAX_DAYS, unit="days")
    refusal: Number = _assumed(0.15, "People who refuse.")
    delay_days: Whole = _days(14, "Time from the dose until it protects.")
    against_infection: Number = share(
        0.659, "Cut in the hazard of infection.", source=f"the figure for disease of {_CORONAVAC}", live=True
    )
    against_severe: Number = share(
        0.875,
        "Cut in the hazard of hospital and death, as trials give it: with infections prevented included.",
        source=_CORONAVAC,
        live=True,
    )
    half_life_days: Number | None = setting(
        None,
        "Half-life of the protection against infection. Left out: it lasts.",
        1,
        1e6,
        unit="days",
        live=True,
    )

    @property
    def has_earlier_doses(self) -> bool:
        """Whether anyone had this vaccine before day 0."""
        return any(each_decade(self.earlier_doses))


class Campaign(VaccinationSettings):
    """One more campaign, with a vaccine of its own."""

    enabled: Switch = setting(True, "The switch.")
