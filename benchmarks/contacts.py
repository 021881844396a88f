"""The town's mixing by age and setting, beside the matrices of Prem and others (2021) for urban Colombia.

python -m benchmarks.contacts CONTACTS.csv
"""

import sys

import numpy as np
import pandas as pd

import abm
from abm.engine.meetings import meetings_of
from abm.kernels.codes import Kind, Slot
from abm.kernels.columns import Array

SETTINGS = ("home", "school", "work", "other")
_BANDS, _YEARS = 16, 5


def matrices(scenario: abm.Scenario) -> tuple[dict[str, Array], Array]:
    """By setting, a week's exposure between the people of two bands of age; and the people of each band."""
    model = abm.CityModel(scenario)
    rooms, band = model.city.rooms, np.minimum(model.city.age // _YEARS, _BANDS - 1)
    found = {name: np.zeros((_BANDS, _BANDS)) for name in SETTINGS}
    for _ in range(7):
        model.step()
        assert model.simulation.today is not None
        for who, room, _, exposure in meetings_of(model.simulation.engine, model.simulation.today):
            kind, on_duty = rooms.kind[room], room == rooms.of_person[who, Slot.WORK]
            setting = np.select([kind == Kind.HOUSE, kind == Kind.SCHOOL, on_duty], [0, 1, 2], 3)
            present = np.zeros((len(SETTINGS), len(exposure), _BANDS))
            np.add.at(present, (setting, room, band[who]), 1)
            for name, own in zip(SETTINGS, present * exposure[:, None], strict=True):
                found[name] += own.T @ present.sum(axis=0) - np.diag(own.sum(axis=0))
    return found, np.bincount(band, minlength=_BANDS)


def comparison(published: pd.DataFrame, scenario: abm.Scenario) -> pd.DataFrame:
    """A column for each setting."""
    town, people = matrices(scenario)
    prem = {name: own.iloc[:, 2:].to_numpy() * people[:, None] for name, own in published.groupby("setting")}
    ages = np.arange(_BANDS) * _YEARS + _YEARS / 2
    table = {}
    for name in SETTINGS:
        per_person = [(own[name] / people[:, None]).ravel() for own in (town, prem)]
        row = {"correlation": np.corrcoef(per_person)[0, 1]}
        for label, all_of in (("town", town), ("published", prem)):
            own = all_of[name] / all_of[name].sum()
            row[f"share of all, {label}"] = all_of[name].sum() / sum(one.sum() for one in all_of.values())
            row[f"within the band, {label}"] = np.trace(own)
            row[f"mean age, {label}"] = own.sum(axis=1) @ ages
            row[f"mean gap, {label}"] = (own * np.abs(ages[:, None] - ages)).sum()
        table[name] = row
    return pd.DataFrame(table).sort_index()


if __name__ == "__main__":
    print(comparison(pd.read_csv(sys.argv[1]), abm.load_scenario("town")).round(2))
