"""The report of a run."""

from matplotlib.figure import Figure

from abm.city.build import build_city
from abm.reports.city_map import draw_map, sampling_step
from abm.reports.costs import draw_costs
from abm.reports.curves import draw_overview
from abm.reports.html import embedded, render
from abm.reports.response import draw_response, response_panels
from abm.reports.style import RULE_LABELS
from abm.reports.tables import outcome_table
from abm.results.results import Results
from abm.scenario.files import to_toml

_MOST_SPELLS_LISTED = 30


def run_report(results: Results) -> str:
    """The page."""
    scenario = results.scenario
    city = build_city(scenario)
    first = results.daily["replicate"].iloc[0]
    spells = results.rule_days[results.rule_days["replicate"] == first]
    in_any = results.rule_days.drop(columns="replicate").drop_duplicates()
    alike = len(in_any) * results.replicates == len(results.rule_days)
    return render(
        "run.html",
        title=scenario.name,
        scenario=scenario,
        results=results,
        city=city,
        days=results.daily["day"].max() + 1,
        table=outcome_table(results),
        overview=embedded(draw_overview(results, Figure())),
        response=embedded(draw_response(results, Figure())) if response_panels(results) else None,
        costs=embedded(draw_costs(results, Figure())),
        map=embedded(draw_map(results, city, Figure()), "png"),
        sampling_step=sampling_step(city),
        spells=spells.to_dict("records") if len(spells) <= _MOST_SPELLS_LISTED else [],
        spells_of=None if alike else first,
        rule_labels=RULE_LABELS,
        toml=to_toml(scenario),
    )
