"""What a study of non-response shows."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from abm.reports import style
from abm.reports.sections import Section
from abm.reports.studies.text import as_text, figure, label, percent
from abm.surveillance.study import Study


def _method(row: Any) -> str:
    return label(row.method) + ", by strata" * row.stratified


def sections(study: Study) -> list[Section]:
    """The errors under each kind of non-response, and then by stratum."""
    facts = study.facts
    guess = f"{facts['guess']:g} times the true slope" if "guess" in facts else f"{facts['coefficient']:g}"
    found = [
        Section(
            "The error that non-response adds",
            f"Errors are against the same sample with every answer. The auxiliary value is "
            f"{facts['auxiliary']}, and the guessed coefficient {guess}.",
            lead=f"The true mean of {facts['outcome']} is {figure(facts['truth'])}. Each of "
            f"{facts['repeats']:,} surveys draws {facts['size']:,} people, of whom "
            f"{percent(facts['nonresponse'], 0)} do not answer.",
        )
    ]
    for mechanism, own in study.errors.groupby("mechanism", sort=False):
        table = as_text(
            own,
            lambda row: {
                "Method": _method(row),
                "Bias": f"{figure(row.bias)} ± {2 * row.bias_error:.1g}",
                "By formula": figure(row.formula_bias),
                "MSE": figure(row.mse),
                "MSE by formula": figure(row.formula_mse),
                "Total error": figure(row.total_error),
            },
        )
        note = (
            "The total error is the root mean square against the true mean, so it includes that of sampling."
        )
        if mechanism == "not_at_random":
            note = (
                "Answering depends on the outcome itself. No method mends that, and the formulas do not hold."
            )
        found.append(Section(f"Missing {label(mechanism).lower()}", note, table, in_terminal=("Bias", "MSE")))
    if "estimates" in study.tables:
        table = as_text(study.estimates, lambda row: {"Method": _method(row), "Mean": f"{row.estimate:.5g}"})
        note = "With the outcomes that it lacks imputed."
        found.append(Section("The table's own mean", note, table, in_terminal=None))
    strata = study.strata[study.strata["mechanism"] == "at_random"]
    wide = strata[strata["method"] == "predictor"]
    for method in ("respondents", "ratio"):
        wide = wide.assign(**{method: strata.loc[strata["method"] == method, "mse"].to_numpy()})
    table = as_text(
        wide,
        lambda row: {
            "Stratum": row.stratum,
            "Share": percent(row.share),
            "True mean": figure(row.truth),
            "Guess": figure(row.guess),
            "Bias": figure(row.bias),
            "MSE": figure(row.mse),
            "Of respondents": figure(row.respondents),
            "Of the ratio": figure(row.ratio),
        },
    )
    note = "The predictor with answers missing at random, and the others' MSE."
    return [*found, Section("By stratum", note, table)]


def draw(study: Study, whole: Figure) -> Figure:
    """A panel for each kind of non-response."""
    style.lay_out(whole, 3.6)
    panels = whole.subplots(1, 3, sharex=True, sharey=True)
    for axes, (mechanism, own) in zip(panels, study.errors.groupby("mechanism", sort=False), strict=True):
        style.dress(axes, f"Missing {label(mechanism).lower()}")
        rows, spread = np.arange(len(own)), 2 * (own["mse"] - own["bias"] ** 2).clip(lower=0) ** 0.5
        axes.axvline(0, color=style.MUTED, lw=1)
        axes.errorbar(
            own["bias"], rows, xerr=spread, fmt="o", color=style.BLUE, ecolor=style.SKY, elinewidth=3
        )
        axes.set_yticks(rows, map(_method, own.itertuples()))
        axes.locator_params(axis="x", nbins=5)
    panels[0].invert_yaxis()
    whole.supxlabel(
        "Bias, with two standard deviations of a survey's error to each side", fontsize=9, color=style.MUTED
    )
    return whole
