"""What a study of markers shows."""

from matplotlib.figure import Figure

from abm.reports import style
from abm.reports.sections import Section
from abm.reports.studies.text import as_text, between, chance, label, percent
from abm.surveillance.study import Study


def sections(study: Study) -> list[Section]:
    """The curves, the cut-offs and the models."""
    facts = study.facts
    markers = as_text(
        study.markers,
        lambda row: {
            "Marker": f"{row.marker} {'≥' if row.direction == 'high' else '≤'} {row.cutoff:.5g}",
            "Area": between(row.auc, row.auc_low, row.auc_high, "{:.2f}".format),
            "Sensitivity": percent(row.sensitivity),
            "Specificity": percent(row.specificity),
            "Correct": percent(row.correct),
            "Odds ratio": between(row.odds_ratio, row.odds_ratio_low, row.odds_ratio_high),
            "Held out": f"{percent(row.held_out_sensitivity, 0)}, {percent(row.held_out_specificity, 0)}",
        },
    )
    found = [
        Section(
            "ROC curves",
            f"The dots are the cut-offs. At most {len(style.SERIES)} are drawn, those with the largest area.",
            lead=f"{facts['with_outcome']:,} of {facts['patients']:,} patients have the outcome "
            f"{facts['outcome']}.",
        ),
        Section(
            "The markers",
            "A cut-off that was not given has the highest sum of sensitivity and specificity in these "
            "patients, which flatters both, and the odds ratio. Held out are the two when others choose it.",
            markers,
            in_terminal=("Area", "Sensitivity", "Specificity", "Odds ratio"),
        ),
    ]
    models = as_text(
        study.models[study.models["term"] != "intercept"],
        lambda row: {
            "Marker": row.term,
            "Model": label("together" if row.model != row.term else "alone"),
            "Patients": f"{row.patients:,}",
            "Odds ratio": between(row.odds_ratio, row.low, row.high, "{:.4g}".format).replace(
                "nan", "no solution"
            ),
            "p": chance(row.p),
        },
    )
    return [*found, Section("Logistic models", "The odds ratio is for one unit more of the marker.", models)]


def draw(study: Study, whole: Figure) -> Figure:
    """The best markers' curves."""
    style.lay_out(whole, 4.8, width=10)
    axes = whole.subplots()
    style.dress(axes, "Sensitivity, %")
    axes.plot([0, 100], [0, 100], color=style.MUTED, lw=1, ls=":")
    lines, names = [], []
    ranked = study.markers.sort_values("auc", ascending=False)
    for row, color in zip(ranked.itertuples(), style.SERIES, strict=False):
        own = study.roc[study.roc["marker"] == row.marker]
        lines += axes.plot(100 - 100 * own["specificity"], 100 * own["sensitivity"], color=color)
        names.append(f" {style.literal(row.marker[:40])}: area {row.auc:.2f}")
        axes.plot(100 - 100 * row.specificity, 100 * row.sensitivity, "o", color=color)
    axes.set(xlim=(-2, 102), ylim=(-2, 102), aspect="equal", xlabel="100 − specificity, %")
    axes.legend(lines, names, frameon=False, loc="upper left", bbox_to_anchor=(1.02, 1))
    return whole
