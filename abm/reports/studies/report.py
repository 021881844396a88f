"""The report of a study."""

from functools import partial

from matplotlib.figure import Figure

from abm.reports.sections import Brief, Picture, Report, Section
from abm.reports.studies import indicators, markers, network, stay, survey
from abm.reports.studies.text import MOST_ROWS
from abm.scenario.labels import with_labels
from abm.surveillance.study import Study
from abm.translation import language, msg, tr

_KINDS = {
    "network": (msg("Sampling a contact network"), network),
    "survey": (msg("A survey with non-response"), survey),
    "indicators": (msg("Incidence, mortality and lethality"), indicators),
    "stay": (msg("Length of stay in hospital"), stay),
    "markers": (msg("Markers of an outcome"), markers),
}
_MOST_WARNINGS_IN_BRIEF = 5


def draw_study(study: Study, figure: Figure) -> Figure:
    """Fill a figure with a study's own."""
    return _KINDS[study.kind][1].draw(study, figure)


def study_report(study: Study) -> Report:
    """In the reader's language. A study weighs no policy, so its brief has none, and no costs."""
    title, kind = _KINDS[study.kind]
    draw = getattr(kind, "draw_in_brief", kind.draw)
    warned = [with_labels(tr(own), language()) for own in study.warnings[:_MOST_WARNINGS_IN_BRIEF]]
    brief = Brief(
        kind.finding(study),
        Picture(study.kind, partial(draw, study)),
        tr(kind.CAPTION),
        limits=[*warned, tr(kind.LIMIT)],
    )
    sections = [
        *kind.sections(study),
        *[Section(tr("How the input was read"), points=[tr(own) for own in study.notes])] * bool(study.notes),
    ]
    about = tr("A table shows {count} rows at most; the CSV files have all.", count=MOST_ROWS)
    return Report(
        f"{tr(title)}: {tr(study.name)}", about, brief, study.warnings[_MOST_WARNINGS_IN_BRIEF:], sections
    )
