"""What a study of the length of stay shows."""

from matplotlib.figure import Figure

from abm.reports import style
from abm.reports.sections import Section
from abm.reports.studies.text import as_text, between, chance, correlation, figure, label, own_words, percent
from abm.surveillance.study import Study
from abm.translation import msg, tr, written

CAPTION = msg("Lines are 95 % intervals.")
LIMIT = msg("What goes with a longer stay need not cause it.")
_MOST_DRAWN = 15


def finding(study: Study) -> list[str]:
    """The usual stay, and whether it can be foretold."""
    stay, predictors = study.patients["stay"], study.predictors
    better = predictors[predictors["gain_low"] > 0]
    return [
        tr(
            "{count:,} patients stayed {mean:.1f} days on average, with a median of {median:.1f}.",
            count=len(stay),
            mean=stay.mean(),
            median=stay.median(),
        ),
        tr("Some predictors foretell a stay better than the median does.")
        if len(better)
        else tr("No predictor is shown to foretell a stay better than the median does."),
    ]


def sections(study: Study) -> list[Section]:
    """The predictors, and what goes with the stay."""
    facts = study.facts
    within = tr("Within {days:g} days", days=facts["within_days"])
    predictors = as_text(
        study.predictors,
        lambda row: {
            tr("Predictor"): label(row.predictor),
            within: between(row.within, row.low, row.high, lambda own: percent(own, 0)),
            tr("Points over the median"): ""
            if row.predictor == "median"
            else between(row.gain, row.gain_low, row.gain_high, lambda own: written(100 * own, "+z.1f")),
            tr("Mean error, days"): figure(row.mean_error_days),
        },
    )
    correlations = as_text(
        study.correlations,
        lambda row: {
            tr("Variable"): own_words(row.variable),
            tr("Patients"): written(row.pairs),
            **correlation(row),
        },
    )
    comparisons = as_text(
        study.comparisons,
        lambda row: {
            tr("Group"): own_words(row.group),
            tr("Patients"): written(row.patients),
            tr("Mean"): figure(row.mean),
            tr("Of the others"): figure(row.mean_of_others),
            tr("Difference"): between(row.difference, row.low, row.high),
            "p": chance(row.p),
            "p, Holm": chance(row.p_holm),
            tr("p, by ranks"): chance(row.p_ranks),
        },
    )
    scaled = study.clusters[study.clusters["predictor"] == "k_means_scaled"]
    centers = scaled.pivot_table("center", "variable", ["cluster", "patients"], sort=False).map(figure)
    centers = centers.set_axis([f"{number} ({written(size)})" for number, size in centers.columns], axis=1)
    return [
        Section(
            tr("Predicting a stay"),
            tr(
                "From {columns}. No patient has a part in their own prediction.",
                columns=", ".join(map(own_words, facts["features"])),
            ),
            predictors,
            in_terminal=(within, tr("Mean error, days")),
        ),
        Section(
            tr("Groups"),
            tr("Welch's test, with Holm's correction for there being several; and Mann and Whitney's."),
            comparisons,
            in_terminal=(tr("Difference"), "p, Holm"),
        ),
        Section(tr("Correlations with the stay"), "", correlations),
        Section(
            tr("Centers of the clusters"),
            tr("Of standardized k-means, with each one's patients in brackets."),
            centers.rename(index=own_words).rename_axis(tr("Variable")),
        ),
    ]


def draw(study: Study, whole: Figure) -> Figure:
    """The stays, the differences between groups, and the predictors' scores."""
    style.lay_out(whole, 4, width=10.5)
    stays, groups, scores = whole.subplots(1, 3)
    stay = study.patients["stay"]
    style.dress(stays, tr("Patients by days in hospital"))
    step = int(stay.max()) // 40 + 1
    stays.hist(stay, range(0, int(stay.max()) + 1 + step, step), color=style.BLUE)
    own = study.comparisons[:_MOST_DRAWN]
    style.dress(groups, tr("Days more than the others"))
    groups.axvline(0, color=style.MUTED, lw=1)
    half_width = own["high"] - own["difference"]
    groups.errorbar(own["difference"], own.index, xerr=half_width, fmt="o", color=style.BLUE)
    groups.set_yticks(own.index, [style.literal(own_words(name)[:30]) for name in own["group"]])
    groups.set_ylim(len(own) - 0.5, -0.5)
    own = study.predictors
    style.dress(scores, tr("% right within {days:g} days", days=study.facts["within_days"]))
    ends = [100 * (own["within"] - own[end]).abs() for end in ("low", "high")]
    names = [label(name).replace(", ", ",\n") for name in own["predictor"]]
    scores.bar(
        range(len(own)), 100 * own["within"], 0.6, yerr=ends, color=[style.SKY, style.BLUE, style.BLUE]
    )
    scores.set_xticks(range(len(own)), names, fontsize=7.5)
    return whole
