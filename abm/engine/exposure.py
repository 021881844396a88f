"""The rate of infection between two people: close contact, and indoors shared air (Wells-Riley)."""

import numpy as np

from abm.city.city import City
from abm.kernels.codes import Kind
from abm.kernels.columns import PROFILE_PEAK, Array, Exposure
from abm.scenario.disease import DiseaseSettings
from abm.scenario.settings import Scenario

REFERENCE_AREA_M2 = 20.0
REFERENCE_CEILING_M = 2.5
REFERENCE_AIR_CHANGES_PER_HOUR = 1.0


def make_exposure(settings: Scenario, city: City) -> Exposure:
    """The tables for the settings in force."""
    by_age = np.repeat(settings.disease.susceptibility_by_age, 10)
    highest = by_age.max() or 1.0
    seats = np.diff(city.rooms.first_seat)
    room_rate = (_hourly_rate_on_one_m2(settings) * highest).astype(np.float32)[city.rooms.kind]
    room_rate *= np.where(seats > 1, seats, 0)  # Alone, one infects nobody.
    room_rate /= city.room_area_m2
    return Exposure(room_rate, infectiousness_profile(settings.disease), by_age / highest)


def _hourly_rate_on_one_m2(settings: Scenario) -> Array:
    """By kind of place. Both parts of the rate go inversely with floor area."""
    disease = settings.disease
    reference_clearance = REFERENCE_CEILING_M * (REFERENCE_AIR_CHANGES_PER_HOUR + disease.air_decay_per_hour)
    rates = np.zeros(len(Kind))
    for kind in list(Kind)[Kind.HOUSE :]:
        place = getattr(settings.places, kind.name.lower())
        relative = 1 - disease.airborne_share
        if kind != Kind.OPEN:
            clearance = place.ceiling_m * (place.air_changes_per_hour + disease.air_decay_per_hour)
            relative += disease.airborne_share * reference_clearance / clearance
        rates[kind] = disease.transmissibility * place.contact * relative * REFERENCE_AREA_M2
    return rates


def infectiousness_profile(disease: DiseaseSettings) -> Array:
    """Infectiousness by day, 1 at `PROFILE_PEAK`, the day of onset."""
    since_onset = np.arange(-PROFILE_PEAK, PROFILE_PEAK)
    after = since_onset / disease.fall_days if disease.recovery else 0.0
    halvings = np.where(since_onset < 0, -since_onset / disease.rise_days, after)
    return np.asarray(np.exp2(-np.minimum(halvings, 100)))
