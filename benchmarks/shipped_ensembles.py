"""Fits the built-in cities that have an ensemble, and writes that into their files.

python -m benchmarks.shipped_ensembles BOGOTA_DAILY.csv SANTIAGO_BY_COMUNA.csv

docs/validation.md says where the tables are published. The calibrations are kept in runs/shipped.
"""

import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

import abm
from abm.scenario.files import builtin_scenarios, read_scenario
from benchmarks.districts import DEATHS

_MARK = "# All below is written by: python -m benchmarks.shipped_ensembles\n"
_MEMBERS = 40
"""Fewer than usual, so that the files are quick to load."""
_SURVEYS = {"bogota": {"2020-11-08": 0.30}}
"""Santiago's survey is months after its deaths end, and is in the scenario's fatality already."""


def _lines(values: Mapping[str, Any]) -> str:
    lines = []
    for key, own in values.items():
        if key.endswith("closeness"):
            rows = textwrap.fill(", ".join(f"{part:g}" for part in own), 106)
            lines.append(f"{tomli_w.dumps({key: []}).strip()[:-1]}\n{textwrap.indent(rows, '    ')},\n]\n")
        else:
            lines.append(tomli_w.dumps({key: own}))
    return "".join(lines)


def refit(name: str, deaths: pd.DataFrame) -> abm.Experiment:
    """To the scenario's last day."""
    scenario, out = read_scenario(name), Path("runs", "shipped", name)
    options: dict[str, Any] = {"serosurveys": _SURVEYS.get(name), "members": _MEMBERS, "overwrite": True}
    found = abm.calibrate(scenario, deaths, end=scenario.days - 1, counts="new", out=out, **options)
    whole = read_scenario(out / "ensemble.toml")
    best = {key.removeprefix("disease."): whole.value(key) for key in whole.fitted.priors}
    fitted = whole.fitted.model_dump(exclude_none=True)
    tables = [("[fitted.priors]", fitted.pop("priors")), *(("[[ensemble]]", own) for own in whole.ensemble)]
    text = "".join(f"\n{heading}\n{_lines(own)}" for heading, own in [("[fitted]", fitted), *tables])
    path = builtin_scenarios()[name]
    by_hand = path.read_text(encoding="utf-8").partition(_MARK)[0]
    path.write_text(by_hand + _MARK + _lines(best) + text, encoding="utf-8")
    return found


def main(bogota: str, santiago: str) -> None:
    """Print what each fit found."""
    comunas = pd.read_csv(santiago)
    comunas = comunas[comunas["name"].isin(read_scenario("santiago").city.district_names)]
    tables = {
        "bogota": pd.read_csv(bogota)[["date", "deaths"]].dropna(),
        "santiago": comunas.groupby("week_ending")[DEATHS["santiago"][1]]
        .sum()
        .sum(axis=1)
        .reset_index(name="deaths"),
    }
    for name, deaths in tables.items():
        found = refit(name, deaths)
        shown = (found.scores, found.implied.groupby("quantity").last(), found.averted, found.parameters)
        print(name, *(own.to_string() for own in shown), *found.warnings, sep="\n", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
