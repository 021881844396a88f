"""The chance of each fate, by age, sex and chronic condition."""

import numpy as np

from abm.kernels.columns import Array
from abm.scenario.disease import DiseaseSettings

DATED_FACTORS = ("severity", "admission_factor", "death_factor")
_MEN = 0.5


def risk_table(disease: DiseaseSettings, chronic_by_age: tuple[float, ...]) -> Array:
    """A `Course.risk`, which is read-only."""
    symptoms = np.array(disease.symptoms_by_age)[:, None, None]
    needs = np.array([disease.hospital_by_age, disease.intensive_care_by_age, disease.death_by_age])
    factors = np.array([disease.admission_factor, disease.admission_factor, disease.death_factor])
    mean = np.minimum(
        (needs * factors[:, None] * disease.severity * disease.recovery)[..., None, None], symptoms
    )
    women, men = _split(mean, np.array(_MEN), disease.male_risk, symptoms)
    prevalence = np.array(chronic_by_age)[:, None, None]
    by_sex = np.concatenate([men, women], axis=-2)
    hospital, intensive_care, death = np.concatenate(
        _split(by_sex, prevalence, disease.chronic_risk, symptoms), axis=-1
    )
    # Those who die take their part of the care that there is. Any for whom it does not suffice die without.
    in_hospital = np.minimum(death * (1 - disease.death_at_home), hospital)
    in_hospital = np.maximum(in_hospital, hospital + death - symptoms)  # If all with symptoms are admitted.
    on_ward = np.array(disease.death_on_ward_by_age)[:, None, None]
    in_care = np.minimum(in_hospital * (1 - on_ward), intensive_care)
    in_care = np.maximum(in_care, in_hospital - (hospital - intensive_care))
    at_least = symptoms + 0 * death, hospital + (death - in_hospital), intensive_care + (death - in_care)
    table = np.repeat(np.stack([*at_least, death, in_hospital, in_care], axis=-1), 10, axis=0)
    table.flags.writeable = False
    return table


def _split(mean: Array, share: Array, relative_risk: float, symptoms: Array) -> tuple[Array, Array]:
    """The risks of those without and with a trait, which a share of people have."""
    share = np.minimum(share, 1 - 1e-9)
    # Nobody is admitted without symptoms. What that cap takes from one group goes to the other.
    having = np.minimum(mean * relative_risk / (1 + share * (relative_risk - 1)), symptoms)
    having = np.maximum(
        having, (mean - (1 - share) * symptoms) / np.maximum(share, 1e-9) * (relative_risk < 1)
    )
    return (mean - share * having) / (1 - share), having
