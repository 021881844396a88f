"""The tables of scenarios side by side, for the whole city and by district."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.experiments.statistics import LABELS, changes_of
from abm.experiments.stored_results import TO_COME, after_the_data, stored_cases, stored_scenarios
from abm.reports import style
from abm.reports.bands import ABOUT_BANDS
from abm.reports.briefs.limits import last_date
from abm.reports.district_map import Scale
from abm.reports.districts import Panel, district_names, draw_maps
from abm.reports.experiment_sections import OF_MEANS, OF_RUNS, of_case
from abm.reports.names import quoted, scenario_names
from abm.reports.numbers import change_cell, of_change, of_mean, of_runs, with_interval
from abm.reports.robustness import assumption_sections
from abm.reports.sections import Picture, Section, about_intervals, sentences, table_of
from abm.reports.tables import EXPECTED_IN_WORDS
from abm.results.estimates import Case, Estimate
from abm.results.outcomes import COSTS, EXPECTED, OUTCOMES
from abm.translation import msg, tr, written_date

_FIRST = ("infections", "attack_rate", "admissions", "expected_admissions", "deaths", "expected_deaths")
_COMPARED = list(dict.fromkeys([*_FIRST, *LABELS]))
_BY_DISTRICT = {
    "attack_rate": msg("Share infected, by district"),
    "deaths_per_100k": msg("Deaths per 100,000, by district"),
    "income_lost_in_own_days": msg("Days of pay that a worker loses, by district"),
}
_FEWEST_TO_RANK = 2000
"""A smaller district would often come first by chance."""
_MOST_MAPS, _MOST_DISTRICTS_UNFOLDED = 4, 60


def comparison_sections(experiment: Experiment) -> list[Section]:
    """The differences come first."""
    table, cases = experiment.comparison, stored_cases(experiment)
    shown = [name for name in _COMPARED if name in table and table[name].any()] or ["infections"]
    counted = [name for name in shown if name in OUTCOMES and name not in (*COSTS, *EXPECTED.values())]
    averaged = [name for name in shown if name not in (*EXPECTED, "peak_day", "died_out")]
    of_range = tr("The median of {count:,} runs, with the lowest and the highest.", count=len(cases[0]))
    return [
        differences(experiment, [name for name in averaged if name in OUTCOMES])._replace(
            lead=_signs(experiment)
        ),
        *after_the_data_sections(experiment),
        *assumption_sections(experiment),
        Section(tr(OF_RUNS), of_range, _levels(experiment, cases, counted, of_runs), in_terminal=None),
        Section(tr(OF_MEANS), about_intervals(experiment), _levels(experiment, cases, averaged, of_mean)),
        Section(tr("Curves"), tr(ABOUT_BANDS)),
        *district_maps(experiment),
        *(
            district_table(experiment, name)
            for name in _BY_DISTRICT
            if name in experiment.tables.get("districts", ())
        ),
    ]


def differences(experiment: Experiment, outcomes: list[str]) -> Section:
    """Each scenario against the first."""
    (first, *others), changes = scenario_names(experiment).values(), changes_of(stored_cases(experiment))[1:]
    rows = {
        tr(LABELS[name]): {key: of_change(own[name], name) for key, own in zip(others, changes, strict=True)}
        for name in outcomes
    }
    return Section(
        tr("Mean difference from {name}", name=quoted(first)),
        sentences(tr("Paired by replicate."), about_intervals(experiment), tr(EXPECTED_IN_WORDS)),
        table_of(rows, tr("Outcome")),
        in_terminal=None,
    )


def after_the_data_sections(experiment: Experiment, outcomes: Iterable[str] = TO_COME) -> list[Section]:
    """One, if the scenarios share a calibrated past."""
    since, cases = after_the_data(experiment)
    first = next(iter(stored_scenarios(experiment).values()))
    dates = {"first": written_date(first.date_of(since)), "last": written_date(last_date(first))}
    return [
        Section(
            tr("After the data: from {first} to {last}", **dates),
            tr("The other totals count from the scenario's start. The differences are the same either way."),
            _levels(experiment, cases, list(outcomes), of_mean),
            in_terminal=None,
        )
    ] * bool(since)


def _levels(
    experiment: Experiment, cases: list[Case], outcomes: list[str], text: Callable[[Estimate, str], str]
) -> pd.DataFrame:
    named = list(zip(scenario_names(experiment).values(), cases, strict=True))
    rows = {tr(LABELS[name]): {key: of_case(own, name, text) for key, own in named} for name in outcomes}
    return table_of(rows, tr("Outcome"))


def _signs(experiment: Experiment) -> str:
    """A mean hides a policy that often helps and never harms."""
    (_, *others), (first, *cases) = scenario_names(experiment).values(), stored_cases(experiment)
    columns = [first.names.index(own) for own in ("infections", "expected_deaths")]
    return sentences(
        *(
            tr(
                "Of {runs:,} replicates, {name} has fewer infections in {infections:,}, and fewer expected "
                "deaths in {deaths:,}.",
                runs=len(case),
                name=quoted(name),
                **dict(
                    zip(
                        ("infections", "deaths"),
                        (case.values < first.values)[:, columns].sum(axis=0),
                        strict=True,
                    )
                ),
            )
            for name, case in zip(others, cases, strict=True)
        )
    )


def district_maps(experiment: Experiment, in_one_row: bool = False) -> list[Section]:
    """One, if the scenarios have the same districts, and more than one."""
    if "districts" not in experiment.tables:
        return []
    picture = Picture("districts", partial(_draw_districts, experiment, in_one_row), "png")
    note = tr("The share of each district that has been infected by the last day, as a mean of the runs.")
    doubt = tr(
        "No district's own counts were fitted. These differences follow from what the model assumes of "
        "poverty, crowding and travel, and can be far from the real ones. Check them against your records."
    )
    return [Section(tr("Which districts suffer, in the model"), note, lead=doubt, picture=picture)]


def _draw_districts(experiment: Experiment, in_one_row: bool, figure: Figure) -> Figure:
    names, table = scenario_names(experiment), experiment.districts
    low, high = table["attack_rate"].min(), table["attack_rate"].max()
    scale = Scale(np.floor(low * 20) / 20, np.floor(high * 20 + 1) / 20, is_share=True)
    panels = [
        Panel(style.literal(style.shortened(names[key], 40)), own["attack_rate"].to_numpy(), scale)
        for key, own in table.groupby("scenario", sort=False)
    ]
    return draw_maps(stored_scenarios(experiment)[next(iter(names))], panels[:_MOST_MAPS], figure, in_one_row)


def district_table(experiment: Experiment, outcome: str, most: int | None = None) -> Section:
    """The first scenario's level and the others' changes. The district with the highest level comes first."""
    names, table = scenario_names(experiment), experiment.districts.set_index(["scenario", "district"])
    (first, heading), *others = names.items()
    city = stored_scenarios(experiment)[first].city
    order = table.loc[first, outcome].sort_values(ascending=False, kind="stable").index
    large = order[city.district_shares()[order] * city.simulated >= _FEWEST_TO_RANK]
    some_are_small = bool(most and most <= len(large) < len(order))
    order = (large if some_are_small else order)[:most]

    def change(row: pd.Series) -> str:
        mean, low, high = (row[f"{outcome}_change{end}"] for end in ("", "_low", "_high"))
        return str(
            change_cell(
                Estimate(mean, low, high, mean, mean, mean, (), row[f"{outcome}_may_be_chance"]), outcome
            )
        )

    rows = [
        {heading: with_interval(table.loc[first, at], outcome)}
        | {name: change(table.loc[key, at]) for key, name in others}
        for at in order
    ]
    labels = district_names(city)
    note = sentences(
        tr("The first column is a level, and the others are changes from it."),
        tr("Districts with fewer than {count:,} simulated people are left out.", count=_FEWEST_TO_RANK)
        * some_are_small,
        tr("A district's deaths are few, so most differences between districts are chance.")
        * ("deaths" in outcome),
    )
    frame = pd.DataFrame(rows, pd.Index([labels[at] for at in order], name=tr("District")))
    folded = not most and (outcome != "attack_rate" or len(rows) > _MOST_DISTRICTS_UNFOLDED)
    return Section(tr(_BY_DISTRICT[outcome]), note, frame, folded=folded)
