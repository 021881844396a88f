"""The rate of infection between two people: close contact, and indoors shared air (Wells-Riley)."""

import numpy as np

from abm.city.city import City
from abm.kernels.codes import Kind
from abm.kernels.columns import PROFILE_PEAK, Array, Exposure, Immunity
from abm.scenario.disease import DiseaseSettings
from abm.scenario.settings import Scenario

REFERENCE_AREA_M2 = 20.0
REFERENCE_CEILING_M = 2.5
REFERENCE_AIR_CHANGES_PER_HOUR = 1.0


def make_exposure(settings: Scenario, city: City, air: Array | None, any_vaccinated: bool) -> Exposure:
    """The tables for the settings in force, with `air` more changes an hour in each place."""
    by_age = np.repeat(settings.disease.susceptibility_by_age, 10)
    room_rate = room_rates(settings, city, air, first=0)
    profile = infectiousness_profile(settings.disease)
    return Exposure(
        room_rate, profile, by_age / highest_susceptibility(settings), _immunity(settings, any_vaccinated)
    )


def highest_susceptibility(settings: Scenario) -> float:
    """That of any age, which is part of every room's rate."""
    return max(settings.disease.susceptibility_by_age) or 1.0


def room_rates(settings: Scenario, city: City, air: Array | None, first: int) -> Array:
    """`Exposure.room_rate`, from the `first` room on."""
    highest = highest_susceptibility(settings)
    kind, place = city.rooms.kind[first:], city.rooms.place[first:]
    by_kind = _hourly_rate_on_one_m2(settings, np.arange(len(Kind)), 0.0)
    rate = (by_kind * highest).astype(np.float32)[kind]
    if air is not None:
        aired = np.flatnonzero(air[place])
        rate[aired] = _hourly_rate_on_one_m2(settings, kind[aired], air[place[aired]]) * highest
    seats = np.diff(city.rooms.first_seat[first:])
    rate *= np.where(seats > 1, seats, 0)  # Alone, one infects nobody.
    rate /= city.room_area_m2[first:]
    return np.asarray(rate)


def _hourly_rate_on_one_m2(settings: Scenario, kinds: Array, added_air: Array | float) -> Array:
    """Both parts of the rate go inversely with floor area."""
    disease = settings.disease
    places = [getattr(settings.places, kind.name.lower(), None) for kind in Kind]

    def of_each(name: str, missing: float) -> Array:
        return np.asarray(np.array([getattr(place, name, missing) for place in places])[kinds])

    # Outdoors there is no ceiling, and so no shared air.
    clearance = of_each("ceiling_m", np.inf) * (
        of_each("air_changes_per_hour", 1) + added_air + disease.air_decay_per_hour
    )
    reference_clearance = REFERENCE_CEILING_M * (REFERENCE_AIR_CHANGES_PER_HOUR + disease.air_decay_per_hour)
    relative = 1 - disease.airborne_share + disease.airborne_share * reference_clearance / clearance
    return np.asarray(disease.transmissibility * of_each("contact", 0) * relative * REFERENCE_AREA_M2)


def _immunity(settings: Scenario, any_vaccinated: bool) -> Immunity:
    vaccine = settings.vaccination
    variants = [(own.transmissibility, own.severity, own.immune_escape) for _, own in settings.arrivals]
    return Immunity(
        matters=any_vaccinated or any(escape for _, _, escape in variants),
        variants=np.array([(1.0, 1.0, 0.0), *variants]),
        against_infection=vaccine.against_infection,
        fading=1 / vaccine.half_life_days if vaccine.half_life_days else 0.0,
        against_severe=vaccine.against_severe,
        reinfection_severity=settings.disease.reinfection_severity,
    )


def infectiousness_profile(disease: DiseaseSettings) -> Array:
    """Infectiousness by day, 1 at `PROFILE_PEAK`, the day of onset."""
    since_onset = np.arange(-PROFILE_PEAK, PROFILE_PEAK)
    after = since_onset / disease.fall_days if disease.recovery else 0.0
    halvings = np.where(since_onset < 0, -since_onset / disease.rise_days, after)
    return np.asarray(np.exp2(-np.minimum(halvings, 100)))
