"""Settings of people's work, schooling, transport and health, and of how poverty shapes them."""

from typing import Any

from abm.scenario.fields import ASSUMED, TUNED, Number, Probability, Section, Weight, setting, share

PRESCHOOL_AGE, SCHOOL_AGE, GRADUATION_AGE = 3, 5, 25
FIRST_BAND_OF_WORK, YEARS_A_BAND = 15, 5


# untranslated: the reference manual
class PeopleSettings(Section):
    """Work, school and health. The three shares of jobs sum to at most 1; the other jobs are ordinary."""

    employment: Number = share(
        0.7,
        "People of 18 to 64 who have a job.",
        source="derived from 57.7 % of those over 15 in Colombia (World Bank 2019)",
    )
    employment_by_age: tuple[Weight, ...] = setting(
        (0.5, 0.75, 1.0, 1.0, 1.0, 1.0, 1.0, 0.95, 0.8, 0.6),
        "Relative chance of having one, in bands of five years from 15 to 64.",
        source=ASSUMED,
        min_length=10,
        max_length=10,
    )
    essential_jobs: Number = share(
        0.3,
        "Jobs that are essential: in hospitals first, then in whole shops and workplaces.",
        source="assumption; key occupations are 34 to 52 % of jobs (ILO 2023)",
    )
    informal_jobs: Number = share(0.4, "Jobs that are informal.", source="Bogota, 39.4 % (DANE 2019)")
    remote_jobs: Number = share(
        0.15, "Jobs that could be done from home, but without a rule are not.", source=ASSUMED
    )
    schooling: Number = share(0.95, "Children of 5 to 17 who go to school.", source=ASSUMED)
    preschool: Number = share(0.6, "Children of 3 and 4 who go to a preschool.", source=ASSUMED)
    university: Number = share(
        0.3,
        "People of 18 to 24 who go to a university. They are taken from those with no job.",
        source=ASSUMED,
    )
    transit_riders: Number = share(
        0.4,
        "People who go to work, school, leisure and visits by public transport; with 0 there is none.",
        source="assumption; it carries 29 to 45 % of trips in Santiago, Bogota and Mexico City",
    )
    connection: Number = share(
        0.65, "Families with a connection for remote schooling; fewer in deprived districts.", source=ASSUMED
    )
    chronic_by_age: tuple[Probability, ...] = setting(
        (0.02, 0.03, 0.06, 0.12, 0.2, 0.33, 0.48, 0.6, 0.68, 0.7),
        "People with a chronic condition, by decade of age.",
        unit="shares",
        source=ASSUMED,
        min_length=10,
        max_length=10,
    )


def _strength(default: float, description: str, source: str = TUNED) -> Any:
    return setting(default, description, 0, 20, source=source)


# untranslated: the reference manual
class DeprivationSettings(Section):
    """What a district's deprivation does to its people. At 0 it does nothing."""

    crowding: Number = _strength(
        2.0, "A house's floor goes with 1.5 less its district's deprivation, to this power."
    )
    remote_work: Number = _strength(
        2.0, "How strictly remote jobs go to well-off districts, and informal ones to deprived districts."
    )
    staying_home: Number = _strength(
        2.0,
        "How strongly those who cannot obey rules are found in deprived districts. The city's compliance "
        "stays as set.",
    )
    transit: Number = _strength(
        2.0,
        "Rise in the log odds of riding public transport, from a deprivation of 0 to one of 1.",
        "45 % of trips in Bogota's poorest stratum, and 11 % in its richest (travel survey of 2019)",
    )
