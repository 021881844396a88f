"""The report of a study."""

from matplotlib.figure import Figure

from abm.reports.html import embedded, render
from abm.reports.sections import Section
from abm.reports.studies import indicators, markers, network, stay, survey
from abm.reports.studies.text import MOST_ROWS
from abm.surveillance.study import Study
from abm.version import FORMAT, __version__

_KINDS = {
    "network": ("Sampling a contact network", network),
    "survey": ("A survey with non-response", survey),
    "indicators": ("Incidence, mortality and lethality", indicators),
    "stay": ("Length of stay in hospital", stay),
    "markers": ("Markers of an outcome", markers),
}


def title_of(study: Study) -> str:
    """With the name of its source."""
    return f"{_KINDS[study.kind][0]}: {study.name}"


def sections_of(study: Study) -> list[Section]:
    """The parts of its report."""
    return list(_KINDS[study.kind][1].sections(study))


def draw_study(study: Study, figure: Figure) -> Figure:
    """Fill a figure with a study's own."""
    return _KINDS[study.kind][1].draw(study, figure)


def study_report(study: Study) -> str:
    """The page."""
    return render(
        "sections.html",
        title=title_of(study),
        about=" ".join(study.notes),
        warnings=study.warnings,
        sections=sections_of(study),
        figure=embedded(draw_study(study, Figure()), "png" if study.kind == "network" else "svg"),
        footer=f"Made by City ABM {__version__}, format {FORMAT}. A table shows {MOST_ROWS} rows at "
        "most; the CSV files have all.",
    )
