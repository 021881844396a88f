"""The section on how an experiment's advice fares under other assumptions."""

import numpy as np
import pandas as pd

from abm.experiments.result import Experiment
from abm.reports.names import quoted, setting_name
from abm.reports.numbers import from_to
from abm.reports.sections import Section, sentences, table_of
from abm.results.intervals import of_share
from abm.translation import msg, tr, written

_MOST_NAMED = 3
_IF_LOWER = msg("The lower {setting} is, the likelier that {risk}.")
_IF_HIGHER = msg("The higher {setting} is, the likelier that {risk}.")


def assumption_sections(experiment: Experiment) -> list[Section]:
    """One, if it drew its assumptions."""
    if "assumptions" not in experiment.tables:
        return []
    table, facts, draws = experiment.assumptions, experiment.facts, len(experiment.draws)
    low, high = of_share(np.array(facts["stands"]), draws)
    table = table.assign(risk=table["risk"].mask(table["risk"] == ""))  # As a stored table has none.
    tried = table.dropna(subset="draws_tried").sort_values("shift", key=abs, ascending=False)
    rows = {
        setting_name(own["setting"]): {
            tr("Range"): from_to(*(written(own[end], "g") for end in ("low", "high"))),
            tr("Stands if low"): tr(
                "{count:.0f} of {all:.0f}", count=own["stands_low"], all=own["draws_tried"]
            ),
            tr("If high"): tr("{count:.0f} of {all:.0f}", count=own["stands_high"], all=own["draws_tried"]),
            tr("Matters"): tr("no evidence") if pd.isna(own["risk"]) else tr("yes"),
        }
        for _, own in tried.iterrows()
    }
    lead = sentences(
        *how_often_it_stands(experiment),
        tr("That is {range} % of such cities.", range=from_to(f"{100 * low:.0f}", f"{100 * high:.0f}")),
        *(
            tr("In {count}, {risk}.", count=count, risk=tr(risk))
            for risk, count in facts["fails"].items()
            if count
        ),
        *_hanging_on(tried, facts["stands"] == draws, list(facts["fails"])),
    )
    note = tr(
        "Each replicate drew its own values of {count} assumed settings, with about the same R0. A draw is "
        "one epidemic, so chance too can overturn the advice in it. The settings that went most with the "
        "result were then tried one at a time, at both ends of their range. One matters if that moved the "
        "result by more than chance does. Others, which were not tried, may matter too.",
        count=len(table),
    )
    heading = tr("Does the advice stand?")
    return [
        Section(heading, note, table_of(rows, tr("Assumption")) if rows else None, lead, in_terminal=None)
    ]


def how_often_it_stands(experiment: Experiment) -> list[str]:
    """A sentence, if it drew its assumptions."""
    if "assumptions" not in experiment.tables:
        return []
    facts = experiment.facts
    return [
        tr(
            "The advice is that {advice}. With other plausible assumptions it stands in {count} of {draws} "
            "draws.",
            advice=tr(facts["advice"]),
            count=facts["stands"],
            draws=len(experiment.draws),
        )
    ]


def _hanging_on(tried: pd.DataFrame, always: bool, risks: list[str]) -> list[str]:
    """The table has each risk in plain English, and `risks` have them as messages."""
    clear, known = tried.dropna(subset="risk").head(_MOST_NAMED), {own: tr(own) for own in risks}
    if clear.empty:
        return [tr("No one assumption was shown to decide it. More replicates may find one.")] * (not always)
    return [
        tr(
            _IF_LOWER if own["shift"] > 0 else _IF_HIGHER,
            setting=quoted(setting_name(own["setting"])),
            risk=known.get(own["risk"], own["risk"]).split(" (")[0],
        )
        for _, own in clear.iterrows()
    ]
