"""The report of a run."""

from matplotlib.figure import Figure

from abm.city.build import build_city
from abm.reports.bands import ABOUT_BANDS
from abm.reports.city_map import draw_places, sampling_step
from abm.reports.costs import draw_costs
from abm.reports.curves import draw_overview
from abm.reports.districts import about_chance, district_rows, draw_districts, draw_groups
from abm.reports.html import embedded, render
from abm.reports.response import draw_response, response_panels
from abm.reports.style import RULE_LABELS
from abm.reports.tables import COSTS_NOT_COUNTED, outcome_tables
from abm.results.results import Results
from abm.scenario.districts import GENERATED
from abm.scenario.files import to_toml
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.timeline import days_due

_MOST_SPELLS_LISTED = 30


def run_report(results: Results) -> str:
    """The page."""
    scenario = results.scenario
    city = build_city(scenario)
    first = results.daily["replicate"].iloc[0]
    # An ensemble's members share their days, and each has its own compliance.
    terms = ["rule", "first_day", "last_day"]
    same_days = results.rule_days.groupby(terms)["compliance"]
    rule_days = results.rule_days.assign(
        stated=list(map(_percentages, same_days.transform("min"), same_days.transform("max")))
    )
    spells = rule_days[rule_days["replicate"] == first]
    alike = same_days.ngroups * results.replicates == len(rule_days)
    return render(
        "run.html",
        title=scenario.name,
        scenario=scenario,
        results=results,
        city=city,
        days=results.daily["day"].max() + 1,
        tables=outcome_tables(results),
        about_bands=ABOUT_BANDS,
        overview=embedded(draw_overview(results, Figure())),
        response=embedded(draw_response(results, Figure())) if response_panels(results) else None,
        costs=embedded(draw_costs(results, Figure())) if scenario.costs.enabled else None,
        costs_not_counted=COSTS_NOT_COUNTED,
        map=embedded(draw_districts(results, Figure()), "png"),
        districts=district_rows(results),
        generated=GENERATED,
        local_rules=_local_rules(scenario),
        about_chance=about_chance(results),
        groups=embedded(draw_groups(results, Figure())) if results.has_groups else None,
        places=embedded(draw_places(city, Figure()), "png"),
        sampling_step=sampling_step(city),
        spells=spells.to_dict("records") if len(spells) <= _MOST_SPELLS_LISTED else [],
        spells_of=None if alike else first,
        rule_labels=RULE_LABELS,
        toml=to_toml(scenario),
    )


def _local_rules(scenario: Scenario) -> set[str]:
    """Those that on some days bind only some districts."""
    due = days_due(scenario)
    return {name for name, key in RULE_KEYS.items() if any(own.districts for own in due[key].values())}


def _percentages(low: float, high: float) -> str:
    return f"{100 * low:.4g}" if low == high else f"{100 * low:.0f} to {100 * high:.0f}"
