"""`abm.save_brief`: a report's first page by itself. That of a comparison has a second, on the districts."""

import os
from pathlib import Path

from abm.arguments import known_language
from abm.errors import InputError
from abm.experiments.result import Experiment
from abm.experiments.stored_results import with_todays_tables
from abm.reports import comparison_sections
from abm.reports.briefs.comparison import comparison_brief
from abm.reports.briefs.fits import how_well_it_fits, the_coming_weeks
from abm.reports.briefs.limits import grave_among, points_to_the_limits
from abm.reports.html import page
from abm.reports.saving import Saved, report_of
from abm.reports.sections import Report, Section, sentences
from abm.reports.tables import EXPECTED_IN_WORDS
from abm.results.storage import prepare_folder, text_writer, write_together
from abm.translation import ENGLISH, msg, speaking, tr

_OUTCOMES = ("expected_deaths", "expected_admissions", "work_days_lost", "school_days_lost")
_MOST_DISTRICTS = 5


def save_brief(
    results: Saved,
    path: str | os.PathLike[str],
    *,
    language: str = ENGLISH,
    calibration: Experiment | None = None,
    forecast: Experiment | None = None,
    overwrite: bool = False,
) -> Path:
    """Write a brief to print, as one HTML file, as `abm brief` does.

    Args:
        results: Anything that `save_results` takes.
        language: "en", "es" or "pt".
        calibration, forecast: Those on whose ensemble a comparison was run. The brief then draws their data,
            and says how far to trust them.
    """
    path = Path(path)
    with speaking(known_language(language)):
        text = page(brief_of(results, calibration, forecast), warnings_follow=False)
    prepare_folder(path.parent, [path.name], overwrite)
    write_together(path.parent, {path.name: text_writer(text)})
    return path


def brief_of(
    results: Saved, calibration: Experiment | None = None, forecast: Experiment | None = None
) -> Report:
    """In the reader's language."""
    report = report_of(results)._replace(sections=[])
    for kind, own in (("calibrate", calibration), ("forecast", forecast)):
        if own is not None and not (
            isinstance(own, Experiment) and own.kind == kind and "implied" in own.tables
        ):
            raise InputError(msg("What was given as the result of abm {command} is none.", command=kind))
    fits = [own for own in (forecast, calibration) if own is not None]
    if not (isinstance(results, Experiment) and results.kind == "compare"):
        if fits:
            raise InputError(
                msg("A calibration or a forecast can be added only to the brief of a comparison.")
            )
        return report
    comparison = with_todays_tables(results)
    brief = comparison_brief(comparison, fits[0].curves if fits else None)
    of_fits = [own for fit in fits for own in fit.warnings]
    limits = list(dict.fromkeys([*grave_among(of_fits), *brief.limits]))
    finding = [*brief.finding, *points_to_the_limits(own for own in of_fits if "city.scale" not in own)]
    sections = [
        comparison_sections.differences(
            comparison, [own for own in _OUTCOMES if own in comparison.runs]
        )._replace(note=tr(EXPECTED_IN_WORDS)),
        *(
            own._replace(note=tr("Figures are rounded, so these may not give exactly the differences above."))
            for own in comparison_sections.after_the_data_sections(comparison, _OUTCOMES[:1])
        ),
        *comparison_sections.district_maps(comparison, in_one_row=True),
    ]
    if "districts" in comparison.tables:
        sections.append(comparison_sections.district_table(comparison, "attack_rate", _MOST_DISTRICTS))
    if fits:
        told = [
            *(how_well_it_fits(calibration) if calibration else ()),
            *(the_coming_weeks(forecast) if forecast else ()),
        ]
        sections.append(Section(tr("The fit to the city's data"), lead=sentences(*told)))
    warnings = list(dict.fromkeys([*report.warnings, *of_fits]))
    return report._replace(
        brief=brief._replace(finding=finding, limits=limits), warnings=warnings, sections=sections
    )
