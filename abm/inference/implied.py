"""The share infected and the fatality that a fit implies, and whether its data settle them."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from abm.inference.delays import delay_of
from abm.inference.fit_tables import interval_of
from abm.inference.series_names import named
from abm.inference.serosurveys import Serosurvey
from abm.inference.severity import immune_at_first, lacks_ages
from abm.kernels.columns import Array
from abm.scenario.disease import DiseaseSettings
from abm.scenario.settings import Scenario
from abm.translation import msg, number

_SETTLED = 2
"""The most that the high end of the share infected may be over the low end."""
_AT_ODDS = 2.5
_NEARLY_ALL = 0.7
_OUT_OF_PEOPLE = msg(
    "A milder virus would have run out of people to infect, which sets the high end of the share infected. "
    "If immunity waned, or a variant was more severe than the scenario says, then the share at earlier dates "
    "may be above its range, and the fatality below."
)
_A_SURVEY = msg("A serosurvey would settle them: give it as --serosurvey DATE=SHARE,LOW,HIGH.")


def infected_by_day(daily: Mapping[str, Array], scenario: Scenario) -> Array:
    """The share of the city that has been infected since day 0."""
    return np.asarray(np.cumsum(daily["new_infections"] - daily["reinfections"]) / scenario.city.population)


def with_antibodies(runs: Iterable[Mapping[str, Array]], scenario: Scenario) -> Array:
    """Run and day → the share that a serosurvey could find, which includes those infected before day 0."""
    return immune_at_first(scenario) + np.array([infected_by_day(own, scenario) for own in runs])


def implied_table(
    runs: Sequence[Mapping[str, Array]],
    diseases: Sequence[DiseaseSettings],
    scenario: Scenario,
    last_day: int,
) -> pd.DataFrame:
    """A row for each quantity and day. The fatality is that of the infections which have run their course."""
    days, fatality = np.arange(last_day + 1), []
    for daily, disease in zip(runs, diseases, strict=True):
        ended = np.convolve(daily["new_infections"], delay_of("deaths", disease, {})).cumsum()
        fatality.append((daily["expected_dead"][days] / ended[days].clip(1e-12)).clip(0, 1))
    delay = delay_of("deaths", scenario.disease, {})
    first = min(round(float(delay @ np.arange(len(delay)))), last_day)
    quantities = {
        "attack_rate": (days, np.array([infected_by_day(own, scenario)[days] for own in runs])),
        "fatality": (days[first:], np.array(fatality)[:, first:]),
    }
    return pd.concat(
        [
            pd.DataFrame(
                {"quantity": name, "date": [str(scenario.date_of(day)) for day in own.tolist()]}
            ).assign(**interval_of(values))
            for name, (own, values) in quantities.items()
        ],
        ignore_index=True,
    )


def at_the_end(implied: pd.DataFrame) -> pd.DataFrame:
    """Its last row of each quantity, by quantity."""
    return implied.groupby("quantity").last()


def of_open_severity(implied: pd.DataFrame, scenario: Scenario, leading: str, surveyed: bool) -> list[str]:
    """A warning, if a fit that doubts the severity has not settled it."""
    low, high = at_the_end(implied).loc["attack_rate", ["low", "high"]]
    found = msg("the share infected is anywhere from {low} to {high}", low=percent(low), high=percent(high))
    if surveyed:
        return [
            msg(
                "Even with the serosurvey, {found}. A later survey, or one with a narrower interval, would "
                "settle it.",
                found=found,
            )
        ] * bool(high > _SETTLED * low)
    doubted = (
        msg("the share of cases that is reported")
        if leading == "cases"
        else msg("the {series} for each infection", series=named(leading))
    )
    ages = (" " + msg("The city's own ages (abm city --ages) would narrow them.")) * (
        leading != "cases" and lacks_ages(scenario)
    )
    return [
        msg(
            "The data do not settle the share infected or the fatality: {found}. Counts of {series} fit many "
            "mild infections as well as few severe ones, so that range comes from what is assumed of "
            "{doubted}. Any figure of deaths averted has the same doubt.",
            found=found,
            series=named(leading),
            doubted=doubted,
        )
        + " "
        + _A_SURVEY
        + ages,
        *[_OUT_OF_PEOPLE] * bool(high + immune_at_first(scenario) > _NEARLY_ALL),
    ]


def of_fixed_severity(varied: Sequence[str], surveyed: bool) -> list[str]:
    """The same for a fit of the settings that the user named."""
    names = ("disease.severity", "disease.death_factor", "reported.deaths.share")
    if not any(key.partition("@")[0] in names for key in varied):
        return [
            msg(
                "The share infected and the fatality take the scenario's severity to be right, so their "
                "intervals are too narrow. Between cities it differs by a factor of three or more. To allow "
                "for that, calibrate with no --vary, or vary disease.death_factor beside a --serosurvey."
            )
        ]
    return [
        msg(
            "Counts alone do not settle the share infected or the fatality. This fit may have taken immunity "
            "for the cause of a fall that caution brought about."
        )
        + " "
        + _A_SURVEY
    ] * (not surveyed)


def of_surveys(surveys: Sequence[Serosurvey], infected: Array, scenario: Scenario) -> list[str]:
    """For each that the members miss. `infected` has each member's share with antibodies, by day."""
    immune = immune_at_first(scenario)
    at_first = (", " + msg("of which {share} are disease.initially_immune", share=percent(immune))) * bool(
        immune
    )
    return [
        msg(
            "The serosurvey of {date} found {share}, but the fit has {fitted} then{at_first}. It is at odds "
            "with another survey, or with the counts at any likely severity. Check which to believe before "
            "you use the share infected.",
            date=scenario.date_of(own.day),
            share=percent(own.share),
            fitted=percent(np.median(own.expected(infected)[0])),
            at_first=at_first,
        )
        for own in surveys
        if abs(np.median(own.miss(infected))) > _AT_ODDS
    ]


def percent(share: float) -> str:
    """To two figures."""
    return number(float(f"{100 * share:.2g}"), "g") + " %"
