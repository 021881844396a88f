"""What a study of markers shows."""

from typing import Any

from matplotlib.figure import Figure

from abm.reports import style
from abm.reports.sections import Section
from abm.reports.studies.text import as_text, between, chance, figure, label, own_words, percent, two_decimals
from abm.surveillance.study import Study
from abm.translation import msg, tr, written

CAPTION = msg("ROC curves of the markers with the largest area. The dots are the cut-offs.")
LIMIT = msg("The cut-offs were chosen on these same patients, and will do worse on others.")


def finding(study: Study) -> list[str]:
    """The marker with the largest area."""
    best, facts = study.markers.loc[study.markers["auc"].idxmax()], study.facts
    area = between(best["auc"], best["auc_low"], best["auc_high"], two_decimals)
    lead = tr(
        "{marker} tells the patients apart best, with an area of {area}. Chance alone gives 0.5.",
        marker=own_words(best["marker"]),
        area=area,
    )
    return [
        lead if best["auc_low"] > 0.5 else tr("No marker is shown to do better than chance."),
        tr(
            "{count:,} of {patients:,} patients have the outcome {outcome}.",
            count=facts["with_outcome"],
            patients=facts["patients"],
            outcome=own_words(facts["outcome"]),
        ),
    ]


def _cut_off(row: Any) -> str:
    return f"{own_words(row.marker)} {'≥' if row.direction == 'high' else '≤'} {written(row.cutoff, '.5g')}"


def sections(study: Study) -> list[Section]:
    """The cut-offs and the models."""
    markers = as_text(
        study.markers,
        lambda row: {
            tr("Marker"): _cut_off(row),
            tr("Area"): between(row.auc, row.auc_low, row.auc_high, two_decimals),
            tr("Sensitivity"): percent(row.sensitivity),
            tr("Specificity"): percent(row.specificity),
            tr("Correct"): percent(row.correct),
            tr("Odds ratio"): between(row.odds_ratio, row.odds_ratio_low, row.odds_ratio_high),
            tr(
                "Held out"
            ): f"{percent(row.held_out_sensitivity, 0)} / {percent(row.held_out_specificity, 0)}",
        },
    )
    note = tr(
        "A cut-off that was not given has the highest sum of sensitivity and specificity in these patients, "
        "which flatters both, and the odds ratio. Held out are the two when others choose it."
    )
    narrow = tuple(markers.columns[[0, 1, 2, 4]])
    models = as_text(
        study.models[study.models["term"] != "intercept"],
        lambda row: {
            tr("Marker"): own_words(row.term),
            tr("Model"): label("together" if row.model != row.term else "alone"),
            tr("Patients"): written(row.patients),
            tr("Odds ratio"): between(row.odds_ratio, row.low, row.high, lambda own: figure(own, ".4g"))
            or tr("no solution"),
            "p": chance(row.p),
        },
    )
    return [
        Section(tr("The markers"), note, markers, in_terminal=narrow),
        Section(tr("Logistic models"), tr("The odds ratio is for one unit more of the marker."), models),
    ]


def draw(study: Study, whole: Figure) -> Figure:
    """The best markers' curves."""
    style.lay_out(whole, 3.6, width=8)
    axes = whole.subplots()
    style.dress(axes, tr("Sensitivity, %"))
    axes.plot([0, 100], [0, 100], color=style.MUTED, lw=1, ls=":")
    lines, names = [], []
    ranked = study.markers.sort_values("auc", ascending=False)
    for row, color in zip(ranked.itertuples(), style.SERIES, strict=False):
        own = study.roc[study.roc["marker"] == row.marker]
        lines += axes.plot(100 - 100 * own["specificity"], 100 * own["sensitivity"], color=color)
        marker = style.literal(own_words(row.marker)[:30])
        names.append(" " + tr("{marker}: area {area:.2f}", marker=marker, area=row.auc))
        axes.plot(100 - 100 * row.specificity, 100 * row.sensitivity, "o", color=color)
    axes.set(xlim=(-2, 102), ylim=(-2, 102), aspect="equal")
    style.label_x(axes, tr("100 − specificity, %"))
    style.legend(whole, lines, names, loc="outside right upper")
    return whole
