"""The report of a run."""

from functools import partial

import pandas as pd

from abm.city.build import build_city
from abm.city.city import City
from abm.reports import style
from abm.reports.bands import ABOUT_BANDS
from abm.reports.briefs.run import run_brief
from abm.reports.city_map import draw_places, sampling_step
from abm.reports.costs import draw_costs
from abm.reports.curves import draw_overview
from abm.reports.districts import about_chance, district_table, draw_districts, draw_groups
from abm.reports.names import about_the_city
from abm.reports.numbers import from_to
from abm.reports.observed import draw_observed
from abm.reports.response import draw_response, response_panels
from abm.reports.sections import Picture, Report, Section, sentences
from abm.reports.tables import COSTS_NOT_COUNTED, outcome_sections
from abm.results.results import Results
from abm.scenario.descriptions import description_of
from abm.scenario.files import to_toml
from abm.scenario.settings import RULE_KEYS
from abm.scenario.timeline import days_due
from abm.translation import tr, written, written_date

_MOST_SPELLS_LISTED, _MOST_DISTRICTS_UNFOLDED = 30, 60


def run_report(results: Results) -> Report:
    """In the reader's language."""
    scenario = results.scenario
    sections = [
        *[Section(tr("The scenario"), lead=tr(description_of(scenario)))] * bool(scenario.description),
        *outcome_sections(results),
        *_epidemic(results),
        *_districts(results),
        *_response(results),
        _costs(results),
        *_rules(results),
        *_city(results, build_city(scenario)),
        Section(tr("All settings"), code=to_toml(scenario), folded=True),
    ]
    about = about_the_city(scenario, int(results.daily["day"].max()) + 1)
    return Report(tr(scenario.name), about, run_brief(results), results.warnings, sections)


def _epidemic(results: Results) -> list[Section]:
    note = sentences(
        tr(ABOUT_BANDS) * (results.replicates > 1),
        tr("Gray is the same city without {what}.", what=tr(results.left_out)) * bool(results.baseline),
        tr("The more rules in force, the darker the shading.") * (not results.rule_days.empty),
        tr("Rt is left out on days with too few cases to measure it."),
    )
    of_data = tr(
        "The run was not fitted to these counts here. Its cases are all who fall ill, and reports miss many."
    )
    return [
        Section(tr("The epidemic"), note, picture=Picture("epidemic", partial(draw_overview, results))),
        *[
            Section(
                tr("The run against the data"),
                of_data,
                picture=Picture("observed", partial(draw_observed, results)),
            )
        ]
        * (results.observed is not None),
    ]


def _districts(results: Results) -> list[Section]:
    city, several = results.scenario.city, results.replicates > 1
    made_up = not city.is_generated and bool(city.inequality) and not city.district_deprivation
    of_maps = sentences(
        tr("The districts are generated, and stand for no real ones.") * city.is_generated,
        tr("The districts' deprivation is generated, so the differences between them are made up.") * made_up,
        tr("Means of {count:,} replicates.", count=results.replicates) * several,
        tr(
            "The color scales are the same in every report. A number on the map is the district's number in "
            "the table."
        ),
        about_chance(results),
    )
    of_table = sentences(
        tr("Deprivation runs from 0 (least) to 1."),
        tr("In brackets are the lowest and the highest run.") * several,
    )
    folded = not city.district_names or city.n_districts > _MOST_DISTRICTS_UNFOLDED
    groups = Picture("groups", partial(draw_groups, results))
    return [
        Section(tr("Where"), of_maps, picture=Picture("map", partial(draw_districts, results), "png")),
        Section(tr("Each district"), of_table, district_table(results), folded=folded),
        *[Section(tr("Who"), tr("Infections are means of seven days."), picture=groups)] * results.has_groups,
    ]


def _response(results: Results) -> list[Section]:
    scenario = results.scenario
    assumed = scenario.economy.enabled or scenario.behavior.fatigue or scenario.behavior.risk_perception
    note = tr(
        "How people, families and firms respond rests on assumptions. Try other values before relying on it."
    )
    picture = Picture("response", partial(draw_response, results))
    return [Section(tr("The response"), note * bool(assumed), picture=picture)] * bool(
        response_panels(results)
    )


def _costs(results: Results) -> Section:
    if not results.scenario.costs.enabled:
        return Section(tr("Who bears the costs"), tr(COSTS_NOT_COUNTED))
    note = tr(
        "A point is a district. Days lost include those lost to illness and death. Money is in days of mean "
        "income, and income lost is before any transfers. Pay and remote schooling are assumptions."
    )
    return Section(tr("Who bears the costs"), note, picture=Picture("costs", partial(draw_costs, results)))


def _rules(results: Results) -> list[Section]:
    scenario, first = results.scenario, results.daily["replicate"].iloc[0]
    # An ensemble's members share their days, and each has its own compliance.
    same_days = results.rule_days.groupby(["rule", "first_day", "last_day"])["compliance"]
    spells = results.rule_days.assign(low=same_days.transform("min"), high=same_days.transform("max"))
    spells, due = spells[spells["replicate"] == first], days_due(scenario)
    if not 0 < len(spells) <= _MOST_SPELLS_LISTED:
        return []

    def name(rule: str) -> str:
        if rule in RULE_KEYS and any(own.districts for own in due[RULE_KEYS[rule]].values()):
            return tr("{rule}, not everywhere at once", rule=style.rule_label(rule))
        return style.rule_label(rule)

    rows = [
        {
            tr("Days"): from_to(str(own.first_day), str(own.last_day)),
            tr("Dates"): from_to(
                *(written_date(scenario.date_of(day)) for day in (own.first_day, own.last_day))
            ),
            tr("Stated compliance"): _percentages(own.low, own.high) * (own.rule in RULE_KEYS),
        }
        for own in spells.itertuples()
    ]
    differ = same_days.ngroups * results.replicates != len(results.rule_days)
    note = tr("They differ between replicates. These are those of replicate {number}.", number=first) * differ
    return [
        Section(tr("Rules"), note, pd.DataFrame(rows, pd.Index(map(name, spells["rule"]), name=tr("Rule"))))
    ]


def _percentages(low: float, high: float) -> str:
    if low == high:
        return written(100 * low, ".4g") + " %"
    return from_to(written(100 * low, ".0f"), written(100 * high, ".0f")) + " %"


def _city(results: Results, city: City) -> list[Section]:
    facts = {
        tr("Size"): written(city.size_km2, ",.6g") + " km²",
        tr("People per km²"): written(city.density_per_km2, ",.0f"),
        tr("Houses"): written(city.n_houses),
        tr("People per house"): written(city.population / city.n_houses, ".2f"),
        tr("Closed places"): written(city.n_closed_places),
        tr("Open places"): written(city.n_open_places),
        tr("Free area"): written(100 * city.free_area, ".4g") + " %",
    }
    step = sampling_step(city)
    return [
        Section(
            tr("The sample") if results.scenario.city.scale > 1 else tr("The city"),
            sentences(
                tr("The places are generated, and are no real buildings."),
                tr("One place in {step:,} is drawn.", step=step) * (step > 1),
            ),
            pd.DataFrame(facts, pd.Index([written(city.population)], name=tr("People"))),
            picture=Picture("places", partial(draw_places, city), "png"),
        )
    ]
