"""The limits that bear on some figures, the gravest first."""

import datetime as dt
from collections.abc import Iterable, Sequence

from abm.results.estimates import Case
from abm.scenario.labels import with_labels
from abm.scenario.settings import Scenario
from abm.scenario.timeline import days_due
from abm.scenario.warnings.sample import TAKE_A_LARGER_SAMPLE
from abm.translation import Message, language, tr, written_date
from abm.version import FORMAT

# untranslated: they are sought in the English
GRAVE = (
    "do not use this fit",
    "do not trust",
    "badly",
    "did not foresee",
    "members were run",
    "failed and are left out",
    "was stopped before its last day",
    "totals are not alike",
    "cancels most of the effect",
    "which flatters them",
    "was interrupted",
    "was saved after",
)
"""A warning whose English has any of these words goes into the brief as it is."""
_MOST_GRAVE, _FEW_RUNS, _FEW_VERSIONS = 4, 5, 39


def grave_among(warnings: Iterable[str]) -> list[str]:
    """With names in place of dotted keys."""
    grave = dict.fromkeys(
        own
        for own in warnings
        # `of_the_sample` says in plain words that single districts are rough.
        if any(words in own.lower() for words in GRAVE) and "city.district_populations:" not in own
    )
    return [with_labels(tr(_without_the_mend(own)), language()) for own in grave][:_MOST_GRAVE]


def _without_the_mend(warning: str) -> str:
    """The reader of a brief does not run the model."""
    mend = TAKE_A_LARGER_SAMPLE.parts
    if isinstance(warning, Message) and warning.parts[-len(mend) :] == mend:
        return Message(*warning.parts[: -len(mend)])
    return warning


def points_to_the_limits(warnings: Iterable[str]) -> list[str]:
    """A last sentence for a finding, if a fit is in doubt."""
    # untranslated: they are sought in the English
    in_doubt = any(words in own.lower() for own in warnings for words in GRAVE)
    return [
        tr("The fit to the data is in doubt. Read the first of the limits below before you decide.")
    ] * in_doubt


def limits_of(
    scenarios: Sequence[Scenario],
    cases: Sequence[Case],
    warnings: Iterable[str],
    compares: bool = True,
    of_intervals: bool = True,
) -> list[str]:
    """Of a run, or of an experiment on policies. The first scenario stands for the city."""
    first = scenarios[0]
    return [
        *grave_among(warnings),
        *_of_the_end(cases, compares),
        _of_the_fit(first),
        *[_of_intervals(cases)] * of_intervals,
        *of_the_sample(first),
        *_of_assumptions(first, compares),
        *[tr("These runs use the first release's model, which has no visits or public transport.")]
        * any(own.format < FORMAT for own in scenarios),
    ]


def of_the_sample(scenario: Scenario) -> list[str]:
    """One, if it is a sample."""
    return [
        tr(
            "One person in {scale:,} is simulated, so small numbers and single districts are rough.",
            scale=scenario.city.scale,
        )
    ] * (scenario.city.scale > 1)


def last_date(scenario: Scenario) -> dt.date:
    """That of the run."""
    return scenario.date_of(scenario.days - 1)


def _of_the_end(cases: Sequence[Case], compares: bool) -> list[str]:
    found, runs = [], sum(map(len, cases))
    if any(own.unfinished() for own in cases):
        found.append(
            tr("The epidemic may not be over on the last day, so some of what looks averted is only delayed.")
            if compares
            else tr("The epidemic may not be over on the last day, so the totals are not final.")
        )
    if died := sum(own.count("died_out") for own in cases):
        found.append(
            tr(
                "The virus died out early in {count:,} of {runs:,} runs. A real city would be infected again "
                "from outside.",
                count=died,
                runs=runs,
            )
        )
    return found


def _of_the_fit(scenario: Scenario) -> str:
    if scenario.fitted.last_day is None:
        return tr(
            "The model is not calibrated to this city's data. Use it to compare policies, and not to "
            "foretell how many will fall ill."
        )
    last = scenario.date_of(scenario.day_number(scenario.fitted.last_day))
    text = tr("The model is calibrated to data up to {date}.", date=written_date(last))
    if last < last_date(scenario):
        text += " " + tr("Later figures go beyond the data, and a new variant or habit could overturn them.")
    if not any(day <= scenario.day_number(last) for own in days_due(scenario).values() for day in own):
        text += " " + tr(
            "No past rule was listed, so a policy that repeats one in force counts its effect twice."
        )
    if not scenario.fitted.serosurveys:
        text += " " + tr("No survey of antibodies was used, so the share infected is partly assumed.")
    return text


def _of_intervals(cases: Sequence[Case]) -> str:
    runs = min(map(len, cases))
    if runs == 1:
        return tr("Each case was run once, so there is no interval, and a difference may be chance.")
    text = tr(
        "Brackets are 95 % intervals of the mean of {count:,} runs. They cover chance alone.", count=runs
    )
    if cases[0].of_ensemble:
        text = tr(
            "Figures are means of {count:,} plausible versions of the city, and brackets hold 95 % of such "
            "versions.",
            count=runs,
        )
        text += (" " + tr("So few versions are for a first look, and make the brackets rough.")) * (
            runs < _FEW_VERSIONS
        )
    return text + (" " + tr("So few runs may miss a rare outcome.")) * (runs < _FEW_RUNS)


def _of_assumptions(scenario: Scenario, compares: bool) -> list[str]:
    city, found = scenario.city, []
    if compares:
        found.append(tr("What each rule does follows from the model's assumptions."))
    if scenario.costs.enabled:
        found.append(
            tr("Costs rest on assumed pay and remote work, and leave out harm to firms and to minds.")
        )
    if city.is_generated:
        found.append(tr("The districts are generated, and stand for no real ones."))
    elif city.inequality and not city.district_deprivation:
        found.append(
            tr("The districts' deprivation is generated, so the differences between them are made up.")
        )
    return [" ".join(found)] * bool(found)
