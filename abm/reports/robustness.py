"""The section on how an experiment's advice fares under other assumptions."""

import numpy as np
import pandas as pd

from abm.experiments.result import Experiment
from abm.reports.sections import Section, table_of
from abm.results.intervals import of_share

_MOST_NAMED = 3


def assumption_sections(experiment: Experiment) -> list[Section]:
    """One, if it drew its assumptions."""
    if "assumptions" not in experiment.tables:
        return []
    table, facts, draws = experiment.assumptions, experiment.facts, len(experiment.draws)
    low, high = of_share(np.array(facts["stands"]), draws)
    tried = table.dropna(subset="draws_tried").sort_values("shift", key=abs, ascending=False)
    rows = {
        own["setting"]: {
            "Range": f"{own['low']:g} to {own['high']:g}",
            "Stands if low": f"{own['stands_low']:.0f} of {own['draws_tried']:.0f}",
            "If high": f"{own['stands_high']:.0f} of {own['draws_tried']:.0f}",
            "Matters": "no evidence" if pd.isna(own["risk"]) else "yes",
        }
        for _, own in tried.iterrows()
    }
    sentences = [
        f"The advice is that {facts['advice']}. It stands in {facts['stands']} of {draws} draws "
        f"({100 * low:.0f} to {100 * high:.0f} %).",
        *(f"In {count}, {risk}." for risk, count in facts["fails"].items() if count),
        *_hanging_on(tried, facts["stands"] == draws),
    ]
    return [
        Section(
            "Does the advice stand?",
            f"Each replicate drew its own values of {len(table)} assumed settings, with about the same R0. A "
            "draw is one epidemic, so chance too can overturn the advice in it. The settings that went most "
            "with the result were then tried one at a time, at both ends of their range. One matters if that "
            "moved the result by more than chance does. Others, which were not tried, may matter too.",
            table_of(rows, "Assumption") if rows else None,
            " ".join(sentences),
            in_terminal=None,
        )
    ]


def _hanging_on(tried: pd.DataFrame, always: bool) -> list[str]:
    clear = tried.dropna(subset="risk").head(_MOST_NAMED)
    if clear.empty:
        return [] if always else ["No one assumption was shown to decide it. More replicates may find one."]
    return [
        f"The {'lower' if own['shift'] > 0 else 'higher'} {own['setting']} is, the likelier that "
        f"{own['risk'].split(' (')[0]}."
        for _, own in clear.iterrows()
    ]
