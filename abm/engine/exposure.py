"""The rate of infection between two people: close contact, and indoors shared air (Wells-Riley)."""

import math

import numpy as np

from abm.city.city import City
from abm.kernels.codes import HOURS, Kind, names_of
from abm.kernels.columns import PROFILE_PEAK, Array, Exposure, Immunity
from abm.scenario.disease import DiseaseSettings
from abm.scenario.settings import Scenario

_KINDS = names_of(Kind)
_DAYS_A_YEAR = 365.25
REFERENCE_AREA_M2 = 20.0
REFERENCE_CEILING_M = 2.5
REFERENCE_AIR_CHANGES_PER_HOUR = 1.0


def make_exposure(settings: Scenario, room_rate: Array) -> Exposure:
    """The tables for some settings, with nobody vaccinated."""
    by_age = np.repeat(settings.disease.susceptibility_by_age, 10) / highest_susceptibility(settings)
    profile = infectiousness_profile(settings.disease)
    hours = np.array([*HOURS, *[settings.places.transit.minutes / 60] * len(HOURS)])
    return Exposure(room_rate, hours, profile, by_age, make_immunity(settings, False))


def highest_susceptibility(settings: Scenario) -> float:
    """That of any age, which is part of every room's rate."""
    return max(settings.disease.susceptibility_by_age) or 1.0


class RoomRates:
    """`Exposure.room_rate` for one setting of the places, at any transmissibility."""

    def __init__(self, settings: Scenario, city: City) -> None:
        self._settings, self._city, self._highest = settings, city, highest_susceptibility(settings)
        self._of_kinds = self._factors(np.arange(len(Kind)), 0.0)
        self._aired: tuple[Array, Array, tuple[Array, Array]] | None = None

    def at(self, transmissibility: float, closeness: float, air: Array | None, houses: bool = True) -> Array:
        """With `air` more changes an hour in each place. Houses have neither, and can be left out."""
        city = self._city
        first, kinds = (0, slice(None)) if houses else (city.n_houses, slice(Kind.HOUSE + 1, None))
        by_kind = self._on_one_m2(transmissibility, *self._of_kinds)
        rate = by_kind[kinds].astype(np.float32).repeat(city.rooms_by_kind[kinds])
        if air is not None:
            rooms, factors = self._aired_by(air)
            rate[rooms - first] = self._on_one_m2(transmissibility, *factors)
        if closeness != 1:
            rate[city.n_houses - first :] *= closeness
        rate *= city.shared_seats[first:]
        rate /= city.room_area_m2[first:]
        return rate

    def _aired_by(self, air: Array) -> tuple[Array, tuple[Array, Array]]:
        """The rooms that get more air, with their `_factors`. They are kept while it is the same array."""
        if self._aired is None or self._aired[0] is not air:
            rooms, houses = self._city.rooms, self._city.n_houses
            aired = houses + np.flatnonzero(air[rooms.place[houses:]] != 0)
            self._aired = air, aired, self._factors(rooms.kind[aired], air[rooms.place[aired]])
        return self._aired[1:]

    def _on_one_m2(self, transmissibility: float, contact: Array, relative: Array) -> Array:
        """Both parts of the rate go inversely with floor area."""
        return transmissibility * contact * relative * REFERENCE_AREA_M2 * self._highest

    def _factors(self, kinds: Array, added_air: Array | float) -> tuple[Array, Array]:
        """For places of these kinds: their closeness of contact, and what their air makes of it."""
        airborne, decay = self._settings.disease.airborne_share, self._settings.disease.air_decay_per_hour
        places = [getattr(vars(self._settings.places).get(kind), "__dict__", {}) for kind in _KINDS]
        places[Kind.VISIT] = places[Kind.HOUSE] | places[Kind.VISIT]

        def of_each(name: str, missing: float) -> Array:
            return np.asarray(np.array([place.get(name, missing) for place in places])[kinds])

        # Outdoors there is no ceiling, and so no shared air.
        clearance = of_each("ceiling_m", np.inf) * (of_each("air_changes_per_hour", 1) + added_air + decay)
        reference_clearance = REFERENCE_CEILING_M * (REFERENCE_AIR_CHANGES_PER_HOUR + decay)
        return of_each("contact", 0), 1 - airborne + airborne * reference_clearance / clearance


def make_immunity(settings: Scenario, any_vaccinated: bool) -> Immunity:
    """What vaccines, earlier infections and the variants do."""
    vaccines = [
        (own.against_infection, 1 / own.half_life_days if own.half_life_days else 0.0, own.against_severe)
        for own in settings.all_campaigns.values()
    ]
    variants = [(own.transmissibility, own.severity, own.immune_escape) for _, own in settings.arrivals]
    return Immunity(
        matters=any_vaccinated or any(escape for _, _, escape in variants),
        variants=np.array([(1.0, 1.0, 0.0), *variants]),
        vaccines=np.array(vaccines),
        reinfection_severity=settings.disease.reinfection_severity,
    )


def infectiousness_profile(disease: DiseaseSettings) -> Array:
    """Infectiousness by day, 1 at `PROFILE_PEAK`, the day of onset."""
    since_onset = np.arange(-PROFILE_PEAK, PROFILE_PEAK)
    after = since_onset / disease.fall_days if disease.recovery else 0.0
    halvings = np.where(since_onset < 0, -since_onset / disease.rise_days, after)
    return np.asarray(np.exp2(-np.minimum(halvings, 100)))


def season(settings: Scenario, day: int) -> float:
    """The factor on transmissibility on a day."""
    since_peak = day - settings.day_number(settings.disease.season_peak)
    return 1 + settings.disease.seasonality * math.cos(2 * math.pi * since_peak / _DAYS_A_YEAR)
