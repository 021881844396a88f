"""The built-in diseases. Every value stands beside its source."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from abm.scenario.fields import ASSUMED, TUNED


class Sourced(NamedTuple):
    """A default and where it comes from."""

    value: Any
    source: str


def _duration(name: str, mean: float, sd: float, source: str) -> dict[str, Sourced]:
    return {f"{name}_days": Sourced(mean, source), f"{name}_sd_days": Sourced(sd, source)}


# untranslated: the reference manual
def _any_age(value: float, source: str) -> Sourced:
    return Sourced((value,) * 10, f"{source}; equal at all ages by assumption")


# COVID-19's table of severity, by decade of age. One record of patients gives all of it but the deaths for
# each infection, which no record can. It has few deaths under 20, so those two decades are pooled.
# untranslated: the reference manual
_BOGOTA = "Bogota's second wave (TRACE-LAC)"
_DEATHS = (0.00002, 0.00002, 0.0001, 0.00032, 0.00098, 0.00265, 0.00766, 0.02439, 0.08292, 0.1619)
_ADMISSIONS = (99, 99, 29.1, 18.4, 10.6, 6.80, 3.92, 2.61, 1.93, 1.93)
_INTENSIVE_CARE = (18.8, 18.8, 5.36, 4.24, 3.22, 2.43, 1.63, 1.16, 0.499, 0.499)
_ON_WARD = (0.5, 0.5, 0.27, 0.35, 0.28, 0.27, 0.29, 0.34, 0.66, 0.66)


# untranslated: the reference manual
def _for_each_death(ratios: tuple[float, ...]) -> Sourced:
    risks = tuple(float(f"{death * ratio:.3g}") for death, ratio in zip(_DEATHS, ratios, strict=True))
    return Sourced(risks, f"`death_by_age` times the number for each death in {_BOGOTA}")


# untranslated: the reference manual
_COVID19 = {
    "transmissibility": Sourced(0.0196, "solved for R0 = 2.5 in the default town"),
    "airborne_share": Sourced(0.5, ASSUMED),
    "air_decay_per_hour": Sourced(1.2, "CERN's CAiMIRA model at 20 °C and 50 % humidity, after Dabisch"),
    "dispersion": Sourced(0.7, TUNED),
    "asymptomatic_infectiousness": Sourced(0.35, "Buitrago-Garcia 2020"),
    "rise_days": Sourced(3.0, TUNED),
    "fall_days": Sourced(1.2, TUNED),
    "stay_home_when_ill": Sourced(0.2, ASSUMED),
    **_duration("incubation", 5.8, 3.1, "McAloon 2020, through epiparameterDB"),
    **_duration("presymptomatic", 2.5, 1.0, TUNED),
    **_duration("illness", 8.0, 2.0, "Covasim, after Wölfel 2020"),
    **_duration("to_hospital", 6.6, 4.9, "Covasim, after Linton 2020"),
    **_duration("ward", 10.7, 14.9, "Bogota's first wave (TRACE-LAC)"),
    **_duration("to_intensive_care", 1.5, 2.0, "Covasim, after Chen 2020 and Wang 2020"),
    **_duration("intensive_care", 14.8, 14.8, "Bogota's first wave (TRACE-LAC)"),
    **_duration("to_death", 10.7, 4.8, "Covasim, after Verity 2020"),
    "susceptibility_by_age": Sourced(
        (0.34, 0.67, 1.0, 1.0, 1.0, 1.0, 1.24, 1.47, 1.47, 1.47), "Covasim, after Zhang 2020"
    ),
    "symptoms_by_age": Sourced((0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.9), "Covasim"),
    "hospital_by_age": _for_each_death(_ADMISSIONS),
    "intensive_care_by_age": _for_each_death(_INTENSIVE_CARE),
    "death_by_age": Sourced(_DEATHS, "Covasim, after O'Driscoll and Brazeau"),
    "death_on_ward_by_age": Sourced(_ON_WARD, _BOGOTA),
    "death_at_home": Sourced(0.015, _BOGOTA),
    "male_risk": Sourced(1.59, "the hazard of death in England (Williamson 2020)"),
    "chronic_risk": Sourced(2.0, ASSUMED),
}

_ASSUMED_OF_OTHER_VIRUSES = {
    "air_decay_per_hour": Sourced(1.2, ASSUMED),
    "asymptomatic_infectiousness": Sourced(0.5, ASSUMED),
    "susceptibility_by_age": Sourced((1.0,) * 10, ASSUMED),
    "chronic_risk": Sourced(2.0, ASSUMED),
    "death_on_ward_by_age": Sourced((0.4,) * 10, ASSUMED),
    "death_at_home": Sourced(0.05, ASSUMED),
    "male_risk": Sourced(1.0, ASSUMED),
    **_duration("to_hospital", 4.0, 2.0, ASSUMED),
    **_duration("ward", 5.0, 3.0, ASSUMED),
    **_duration("to_intensive_care", 1.0, 1.0, ASSUMED),
    **_duration("intensive_care", 10.0, 6.0, ASSUMED),
    **_duration("to_death", 7.0, 4.0, ASSUMED),
}

# untranslated: the reference manual
_ENGLAND_2009 = "England, summer 2009 (PMC3168935), times the share with symptoms"
# untranslated: the reference manual
_INFLUENZA = {
    **_ASSUMED_OF_OTHER_VIRUSES,
    "transmissibility": Sourced(
        0.0149, "solved in the default town for R0 = 1.46, of 2009 (Biggerstaff 2014)"
    ),
    "airborne_share": Sourced(0.5, ASSUMED),
    "dispersion": Sourced(2.0, ASSUMED),
    "rise_days": Sourced(0.7, ASSUMED),
    "fall_days": Sourced(1.5, "chosen for a serial interval of 2.2 to 2.8 days (Vink 2014)"),
    "stay_home_when_ill": Sourced(0.3, ASSUMED),
    **_duration("incubation", 1.5, 0.65, "from the median and dispersion in Lessler 2009"),
    **_duration("presymptomatic", 0.7, 0.4, "from shedding at 0.5 to 1 day (Carrat 2008); spread assumed"),
    **_duration("illness", 4.1, 1.5, "from 4.8 days of shedding (Carrat 2008); spread assumed"),
    "symptoms_by_age": _any_age(0.669, "Carrat 2008"),
    "hospital_by_age": _any_age(0.0036, _ENGLAND_2009),
    "intensive_care_by_age": _any_age(0.00033, _ENGLAND_2009),
    "death_by_age": _any_age(0.0001, _ENGLAND_2009),
}

# untranslated: the reference manual
_MEASLES = {
    **_ASSUMED_OF_OTHER_VIRUSES,
    "transmissibility": Sourced(0.2, "solved in the default town for R0 = 15, amid the textbook 12 to 18"),
    "airborne_share": Sourced(0.9, ASSUMED),
    "dispersion": Sourced(4.0, ASSUMED),
    "rise_days": Sourced(2.0, ASSUMED),
    "fall_days": Sourced(2.0, ASSUMED),
    "stay_home_when_ill": Sourced(0.5, ASSUMED),
    **_duration("incubation", 12.8, 2.7, "from the median and dispersion in Lessler 2009"),
    **_duration("presymptomatic", 2.0, 0.7, "assumption, for about 8 infectious days around the rash"),
    **_duration("illness", 6.0, 1.0, "assumption, for about 8 infectious days around the rash"),
    "symptoms_by_age": Sourced((1.0,) * 10, ASSUMED),
    "hospital_by_age": Sourced((0.1,) * 10, ASSUMED),
    "intensive_care_by_age": Sourced((0.005,) * 10, ASSUMED),
    "death_by_age": _any_age(0.001, "about 1 in 1,000 in the United States (press figure)"),
}

PRESETS: dict[str, dict[str, Sourced]] = {"covid19": _COVID19, "influenza": _INFLUENZA, "measles": _MEASLES}


def preset_values(name: str) -> dict[str, Any]:
    """A preset's values, without their sources."""
    return {key: entry.value for key, entry in PRESETS[name].items()}


def preset_beside(given: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The same, with its risks of hospital and intensive care giving way to the risks that are given."""
    values = preset_values(name)
    for own, other, bound in (
        ("hospital", "intensive_care", max),
        ("hospital", "death", max),
        ("intensive_care", "hospital", min),
    ):
        with suppress(KeyError, TypeError, ValueError):  # What is no table of risks has its own error.
            if all(0 <= risk <= 1 for risk in given[f"{other}_by_age"]):
                pairs = zip(values[f"{own}_by_age"], given[f"{other}_by_age"], strict=True)
                values[f"{own}_by_age"] = tuple(map(bound, pairs))
    return values
