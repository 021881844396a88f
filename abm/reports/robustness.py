"""The section on how an experiment's advice fares under other assumptions."""

import numpy as np
import pandas as pd

from abm.experiments.result import Experiment
from abm.reports.sections import Section, table_of
from abm.results.intervals import of_share

_MOST_SHOWN = 8


def assumption_sections(experiment: Experiment) -> list[Section]:
    """One, if it drew its assumptions."""
    if "assumptions" not in experiment.tables:
        return []
    table, stands, draws = experiment.assumptions, experiment.facts["stands"], len(experiment.draws)
    low, high = of_share(np.array(stands), draws)
    rows = {
        own["setting"]: {
            "Range": f"{own['low']:g} to {own['high']:g}",
            "Stands if low": f"{own['stands_low']} of {own['draws_low']}",
            "Stands if high": f"{own['stands_high']} of {own['draws_high']}",
            "Correlation": f"{own['correlation']:+.2f}" + (" *" if own["beyond_chance"] else ""),
        }
        for _, own in table.head(_MOST_SHOWN).iterrows()
    }
    return [
        Section(
            "Does the advice stand?",
            f"Each replicate drew its own values of {len(table)} assumed settings, with about the same R0. A "
            "draw is one epidemic, so chance too can overturn the advice in it. The settings shown go most "
            "with how safely the advice holds; a positive correlation means that a higher value makes it "
            "safer. Only those with a * go with it more than the first of so many would by chance.",
            table_of(rows, "Assumption"),
            f"The advice that {experiment.facts['advice']} stands in {stands} of {draws} draws "
            f"({100 * low:.0f} to {100 * high:.0f} %). {_hanging_on(table, stands == draws)}",
            in_terminal=None,
        )
    ]


def _hanging_on(table: pd.DataFrame, always: bool) -> str:
    clear = table[table["beyond_chance"]].head(3)
    if clear.empty:
        return (
            ""
            if always
            else "No one assumption can be told from chance as the cause. More replicates may find one."
        )
    named = (
        f"{own['setting']} (safer if {'higher' if own['correlation'] > 0 else 'lower'})"
        for _, own in clear.iterrows()
    )
    return f"{'Its margin depends' if always else 'It hangs'} most on {', then '.join(named)}."
