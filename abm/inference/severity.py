"""How severe the disease is, and so how many infections lie behind the counts.

A `shift` is the logarithm of a factor on the counts for each infection. The counts never move it, since
immunity would be their cheapest way to bend a curve. Only serosurveys do, and the size of the city.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from abm.city.build import build_city
from abm.inference.serosurveys import Serosurvey
from abm.kernels.columns import Array
from abm.scenario.city import CitySettings
from abm.scenario.fields import DECADES, each_decade
from abm.scenario.settings import Scenario

FACTORS = {"deaths": "disease.death_factor", "admissions": "disease.admission_factor"}
_DEATH_DOUBT, _AGES_DOUBT, _ADMISSION_DOUBT = 0.55, 0.55, 0.5
"""Deviations of a shift: between cities of the same ages; from ages that are not given; of the admissions
for each death."""
_CASE_SHARE, _CASE_DOUBT, _MOST_CASES = 0.25, 0.9, 1.5
"""Reported cases for each one with symptoms. Tests also find some who have none."""
_LIKELY_MOST, _SURVEY_TAILS = 0.8, 8
_SHIFTS = np.linspace(-7, 5, 1201)


class Severity:
    """What is believed of it in a scenario, whose `leading` series sets the curve of infections.

    Attributes:
        usual: Series → the chance that an infection is counted in it, by the scenario and the city's ages.
        immune: The share who had been infected before day 0.
    """

    def __init__(self, scenario: Scenario, leading: str, surveys: Sequence[Serosurvey]) -> None:
        disease, self._leading, self._surveys = scenario.disease, leading, surveys
        people = _by_decade(scenario)
        infected = people * disease.susceptibility_by_age + 1e-12
        self._infected, self._symptoms = infected / infected.sum(), np.array(disease.symptoms_by_age)
        self._risks = {
            "deaths": np.array(disease.death_by_age) * disease.severity * disease.death_factor,
            "admissions": np.array(disease.hospital_by_age) * disease.severity * disease.admission_factor,
        }
        self.usual = {name: float(self._chance(name, np.ones(1))[0]) for name in FACTORS}
        self.usual["cases"] = float(self._infected @ self._symptoms)
        self.immune = immune_at_first(scenario)
        self.doubts = {"deaths": float(np.hypot(_DEATH_DOUBT, _AGES_DOUBT * lacks_ages(scenario)))}
        self.doubts |= {"admissions": float(np.hypot(self.doubts["deaths"], _ADMISSION_DOUBT))}

    def infected_at(self, infected: Array, shift: Array | float) -> Array:
        """Each day's share with antibodies, from the share `infected` so far at the scenario's severity."""
        return np.asarray(self.immune + np.multiply.outer(np.exp(-shift), infected))

    def shift_at(self, quantile: float, infected: Array, lowest: float = -np.inf) -> float:
        """That of the leading series, for one curve. `infected` ends with the data, or a later survey."""
        if self._leading == "cases":
            belief = -(((_SHIFTS - np.log(_CASE_SHARE)) / _CASE_DOUBT) ** 2) / 2
            belief -= (np.maximum(_SHIFTS - np.log(_MOST_CASES), 0) / 0.1) ** 2
        else:
            belief = -((_SHIFTS / self.doubts[self._leading]) ** 2) / 2
        shares = self.infected_at(infected, _SHIFTS)
        belief += np.log(((1 - shares[:, -1]) / (1 - _LIKELY_MOST)).clip(1e-300, 1))
        belief -= 1000 * (min(lowest, _SHIFTS[-2]) > _SHIFTS)
        for survey in self._surveys:
            belief -= (_SURVEY_TAILS + 1) / 2 * np.log1p(survey.miss(shares) ** 2 / _SURVEY_TAILS)
        chances = np.exp(belief - belief.max())
        return float(np.interp(quantile, (chances.cumsum() - chances / 2) / chances.sum(), _SHIFTS))

    def others_at(self, shift: float, quantiles: Array) -> dict[str, float]:
        """The shifts of deaths and admissions, where only the leading series' is known."""
        one, other = ndtri(quantiles)
        deaths = self.doubts["deaths"] * one
        if self._leading == "admissions":
            told = (self.doubts["deaths"] / self.doubts["admissions"]) ** 2
            return {"deaths": told * shift + deaths * np.sqrt(1 - told), "admissions": shift}
        deaths = shift if self._leading == "deaths" else deaths
        return {"deaths": deaths, "admissions": deaths + _ADMISSION_DOUBT * other}

    def factor_for(self, series: str, shift: float) -> float:
        """On its setting among the `FACTORS`. A large one does less, as no risk passes that of symptoms."""
        if not self.usual[series]:
            return 1.0
        factors = np.exp(_SHIFTS[_SHIFTS < 4])
        wanted = self.usual[series] * np.exp(shift)
        return float(factors[min(np.searchsorted(self._chance(series, factors), wanted), len(factors) - 1)])

    def shift_of(self, series: str, factor: float) -> float:
        """The reverse."""
        usual = self.usual[series]
        return float(np.log(self._chance(series, np.array([factor]))[0] / usual)) if usual and factor else 0.0

    def _chance(self, series: str, factors: Array) -> Array:
        return np.asarray(np.minimum(np.outer(factors, self._risks[series]), self._symptoms) @ self._infected)


def lacks_ages(scenario: Scenario) -> bool:
    """Whether the city has the default ages, which are one country's."""
    city = scenario.city
    return city.age_pyramid == CitySettings.model_fields["age_pyramid"].default and not city.district_ages


def immune_at_first(scenario: Scenario) -> float:
    """The share who had been infected before day 0."""
    shares = each_decade(scenario.disease.initially_immune)
    return float(_by_decade(scenario) @ shares) if len(set(shares)) > 1 else shares[0]


def _by_decade(scenario: Scenario) -> Array:
    return np.bincount(build_city(scenario).age // 10, minlength=DECADES) / scenario.city.simulated
