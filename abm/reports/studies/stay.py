"""What a study of the length of stay shows."""

from matplotlib.figure import Figure

from abm.reports import style
from abm.reports.sections import Section
from abm.reports.studies.text import as_text, between, chance, correlation, figure, label, percent
from abm.surveillance.study import Study

_MOST_DRAWN = 15


def sections(study: Study) -> list[Section]:
    """The predictors, and what goes with the stay."""
    facts, stay = study.facts, study.patients["stay"]
    within = f"Within {facts['within_days']:g} days"
    predictors = as_text(
        study.predictors,
        lambda row: {
            "Predictor": label(row.predictor),
            within: between(row.within, row.low, row.high, lambda own: percent(own, 0)),
            "Points over the median": ""
            if row.predictor == "median"
            else between(row.gain, row.gain_low, row.gain_high, lambda own: f"{100 * own:+z.1f}"),
            "Mean error, days": figure(row.mean_error_days),
        },
    )
    correlations = as_text(
        study.correlations,
        lambda row: {"Variable": row.variable, "Patients": f"{row.pairs:,}", **correlation(row)},
    )
    comparisons = as_text(
        study.comparisons,
        lambda row: {
            "Group": row.group,
            "Patients": f"{row.patients:,}",
            "Mean": figure(row.mean),
            "Of the others": figure(row.mean_of_others),
            "Difference": between(row.difference, row.low, row.high),
            "p": chance(row.p),
            "p, Holm": chance(row.p_holm),
            "p, by ranks": chance(row.p_ranks),
        },
    )
    scaled = study.clusters[study.clusters["predictor"] == "k_means_scaled"]
    centers = scaled.pivot_table("center", "variable", ["cluster", "patients"], sort=False).map(figure)
    centers = centers.set_axis([f"{number} ({size:,})" for number, size in centers.columns], axis=1)
    return [
        Section(
            "The stays",
            "Lines are 95 % intervals.",
            lead=f"{len(stay):,} patients stayed {stay.mean():.1f} days on average, "
            f"with a median of {stay.median():.1f}.",
        ),
        Section(
            "Predicting a stay",
            f"From {', '.join(facts['features'])}. No patient has a part in their own prediction.",
            predictors,
            in_terminal=(within, "Mean error, days"),
        ),
        Section(
            "Groups",
            "Welch's test, with Holm's correction for there being several; and Mann and Whitney's.",
            comparisons,
            in_terminal=("Difference", "p, Holm"),
        ),
        Section("Correlations with the stay", "", correlations),
        Section(
            "Centers of the clusters",
            "Of standardized k-means, with each one's patients in brackets.",
            centers.rename_axis("Variable"),
        ),
    ]


def draw(study: Study, whole: Figure) -> Figure:
    """The stays, the differences between groups, and the predictors' scores."""
    style.lay_out(whole, 3.6, width=11)
    stays, groups, scores = whole.subplots(1, 3)
    stay = study.patients["stay"]
    style.dress(stays, "Patients by days in hospital")
    step = int(stay.max()) // 40 + 1
    stays.hist(stay, range(0, int(stay.max()) + 1 + step, step), color=style.BLUE)
    own = study.comparisons[:_MOST_DRAWN]
    style.dress(groups, "Days more than the others")
    groups.axvline(0, color=style.MUTED, lw=1)
    half_width = own["high"] - own["difference"]
    groups.errorbar(own["difference"], own.index, xerr=half_width, fmt="o", color=style.BLUE)
    groups.set_yticks(own.index, [style.literal(name[:30]) for name in own["group"]])
    groups.set_ylim(len(own) - 0.5, -0.5)
    own = study.predictors
    style.dress(scores, f"% right within {study.facts['within_days']:g} days")
    ends = [100 * (own["within"] - own[end]).abs() for end in ("low", "high")]
    names = [label(name).replace(", ", ",\n") for name in own["predictor"]]
    scores.bar(names, 100 * own["within"], 0.6, yerr=ends, color=[style.SKY, style.BLUE, style.BLUE])
    return whole
