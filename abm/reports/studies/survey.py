"""What a study of non-response shows."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from abm.reports import style
from abm.reports.sections import Section
from abm.reports.studies.text import as_text, figure, label, own_words, percent
from abm.surveillance.study import Study
from abm.translation import msg, tr, written

CAPTION = msg("The error that non-response adds, against the same sample with every answer.")
LIMIT = msg(
    "If answering depends on the outcome itself, no method mends that, and a survey cannot tell that it does."
)


def _method(row: Any) -> str:
    return tr("{method}, by strata", method=label(row.method)) if row.stratified else label(row.method)


def finding(study: Study) -> list[str]:
    """The method with the least error, and what was tried."""
    facts, errors = study.facts, study.errors[study.errors["mechanism"] == "at_random"]
    best = next(errors.sort_values("mse").itertuples())
    guess = written(facts["guess" if "guess" in facts else "coefficient"], "g")
    return [
        tr(
            "Where answers are missing at random, this method had the least error: {method}.",
            method=_method(best),
        ),
        tr(
            "The true mean of {outcome} is {truth}. Each of {repeats:,} surveys draws {size:,} people, of "
            "whom {share} do not answer.",
            outcome=own_words(facts["outcome"]),
            truth=figure(facts["truth"]),
            repeats=facts["repeats"],
            size=facts["size"],
            share=percent(facts["nonresponse"], 0),
        ),
        tr(
            "The auxiliary value is {auxiliary}, and the guessed coefficient {guess}.",
            auxiliary=own_words(facts["auxiliary"]),
            guess=tr("{factor} times the true slope", factor=guess) if "guess" in facts else guess,
        ),
    ]


def sections(study: Study) -> list[Section]:
    """The errors under each kind of non-response, and then by stratum."""
    found = []
    for mechanism, own in study.errors.groupby("mechanism", sort=False):
        table = as_text(
            own,
            lambda row: {
                tr("Method"): _method(row),
                tr("Bias"): f"{figure(row.bias)} ± {written(2 * row.bias_error, '.1g')}",
                tr("By formula"): figure(row.formula_bias),
                tr("MSE"): figure(row.mse),
                tr("MSE by formula"): figure(row.formula_mse),
                tr("Total error"): figure(row.total_error),
            },
        )
        note = tr(
            "The total error is the root mean square against the true mean, so it includes that of sampling."
        )
        if mechanism == "not_at_random":
            note = tr(
                "Answering depends on the outcome itself. No method mends that, and the formulas do not hold."
            )
        found.append(Section(label(mechanism), note, table, in_terminal=(tr("Bias"), tr("MSE"))))
    if "estimates" in study.tables:
        table = as_text(
            study.estimates,
            lambda row: {tr("Method"): _method(row), tr("Mean"): written(row.estimate, ".5g")},
        )
        note = tr("With the outcomes that it lacks imputed.")
        found.append(Section(tr("The table's own mean"), note, table, in_terminal=None))
    strata = study.strata[study.strata["mechanism"] == "at_random"]
    wide = strata[strata["method"] == "predictor"]
    for method in ("respondents", "ratio"):
        wide = wide.assign(**{method: strata.loc[strata["method"] == method, "mse"].to_numpy()})
    table = as_text(
        wide,
        lambda row: {
            tr("Stratum"): own_words(row.stratum),
            tr("Share"): percent(row.share),
            tr("True mean"): figure(row.truth),
            tr("Guess"): figure(row.guess),
            tr("Bias"): figure(row.bias),
            tr("MSE"): figure(row.mse),
            tr("Of respondents"): figure(row.respondents),
            tr("Of the ratio"): figure(row.ratio),
        },
    )
    note = tr("The predictor with answers missing at random, and the others' MSE.")
    return [*found, Section(tr("By stratum"), note, table)]


def draw(study: Study, whole: Figure) -> Figure:
    """A panel for each kind of non-response."""
    style.lay_out(whole, 3.6)
    panels = whole.subplots(1, 3, sharex=True, sharey=True)
    for axes, (mechanism, own) in zip(panels, study.errors.groupby("mechanism", sort=False), strict=True):
        style.dress(axes, label(mechanism), 9.5)
        rows, spread = np.arange(len(own)), 2 * (own["mse"] - own["bias"] ** 2).clip(lower=0) ** 0.5
        axes.axvline(0, color=style.MUTED, lw=1)
        axes.errorbar(
            own["bias"], rows, xerr=spread, fmt="o", color=style.BLUE, ecolor=style.SKY, elinewidth=3
        )
        axes.set_yticks(rows, map(_method, own.itertuples()))
        axes.locator_params(axis="x", nbins=3)
    panels[0].invert_yaxis()
    whole.supxlabel(
        tr("Bias, with two standard deviations of a survey's error to each side"),
        fontsize=9,
        color=style.MUTED,
    )
    return whole
