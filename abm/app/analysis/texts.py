"""The words of the analyst's pages."""

from typing import Any

from abm.app.analysis.workspace import MOST_MB
from abm.translation import msg, tr

COMMANDS_AT_WORK = {
    "": msg("Getting ready…"),
    "city": msg("Reading your city…"),
    "look": msg("Reading your counts…"),
    "run": msg("Simulating your city, to draw it under the counts…"),
    "calibrate": msg("Calibrating, which is the first of two parts…"),
    "forecast": msg("Forecasting, which is the last part…"),
    "compare": msg("Comparing the policies…"),
}
_TEXTS: dict[str, Any] = {
    "title": msg("Analyze my city"),
    "live": msg("Live view"),
    "new": msg("New analysis"),
    "pages": {
        "city": msg("My city"),
        "data": msg("My data"),
        "fit": msg("Fit and forecast"),
        "policies": msg("Policies"),
        "brief": msg("Brief"),
    },
    "done": msg("done"),
    "needs": msg("First finish this step:"),
    "next": msg("Next:"),
    "cancel": msg("Cancel"),
    "safe": msg("You can close or reload this page. The work goes on while City ABM is running."),
    "kept": msg("This analysis is kept in"),
    "model_made": msg("A language model made this translation, and no native speaker has reviewed it."),
    "offline": msg("City ABM does not answer. Start it again, and reload this page. Nothing is lost."),
    "choose_file": msg("Choose a file"),
    "other_file": msg("Choose another"),
    "loading": msg("Loading the file…"),
    "remove": msg("Remove"),
    "optional": msg("optional"),
    "file_limit": msg(
        "A file may have up to {most} MB. It goes only to the computer that runs City ABM.", most=MOST_MB
    ),
    "understood": msg("How it was understood"),
    "question": msg("A question about your file"),
    "refused": msg("This did not work"),
    "right_file": msg("Check too that each file is in its right place."),
    "answer": msg("Use this answer"),
    "overrule": msg("Read it another way"),
    "answered": msg("Your answers"),
    "undo": msg("Take back the last answer"),
    "again": msg("Try again"),
    "warnings": msg("Technical warnings"),
    "report": msg("Open the full report"),
    "save": msg("Save this figure"),
    "city": {
        "lead": msg(
            "Give the number of people, or load a map or a census table. The more you give, the more the "
            "model is like your city."
        ),
        "base": msg("Start from"),
        "own": msg("My own numbers and files"),
        "file": msg("A scenario file of City ABM"),
        "name": msg("Name of the city"),
        "population": msg("Number of people"),
        "population_help": msg("Leave it empty if your map or table has it."),
        "size_km2": msg("Built-up area, in km²"),
        "inhabitants_per_house": msg("People per house"),
        "disease": msg("Disease"),
        "go": msg("Use this city"),
        "picture": msg("Maps of the districts"),
    },
    "files": {
        "map": (msg("Map of the districts"), msg("GeoJSON, GeoPackage, or a Shapefile in a zip.")),
        "districts": (
            msg("Census table by district"),
            msg("A row for each district, with its people. A column of poverty helps."),
        ),
        "ages": (msg("People by age"), msg("It makes the number of deaths for each infection much surer.")),
        "households": (msg("Households by size"), msg("How many have one person, two people, and so on.")),
        "scenario": (msg("Scenario"), msg("As the live view or a colleague saved it.")),
        "counts": (
            msg("File of counts"),
            msg(
                "Deaths, admissions or cases by date, or a row for each death. CSV or a spreadsheet, as you "
                "have it."
            ),
        ),
    },
    "data": {
        "lead": msg(
            "Load your city's deaths. They are the surest guide to an epidemic, and at least five weeks are "
            "needed."
        ),
        "skip": msg(
            "With no data you can still compare policies, but the figures will not be those of your epidemic."
        ),
        "picture": msg("Your counts over the run"),
        "caption": msg(
            "Points are your counts. The line is the model before any fit, so expect the two to differ. The "
            "next step brings them together."
        ),
    },
    "fit": {
        "lead": msg(
            "The model is fitted to your counts, and then forecasts four weeks. A year of counts takes a "
            "few minutes."
        ),
        "start": msg("The model starts on"),
        "start_help": msg("About four weeks before the tenth death."),
        "effort": msg("Effort"),
        "full": msg("Full: 60 versions of the city"),
        "quick": msg("Quick look: 20 versions, and a rougher fit"),
        "past": msg("Rules so far"),
        "past_help": msg(
            "Switch on the rules that your city has had. Above all, list those that still hold: a policy "
            "that repeats an unlisted rule would count its effect twice."
        ),
        "survey": msg("A survey of antibodies"),
        "survey_help": msg(
            "Counts alone cannot tell how many were infected. If your city had such a survey, give its "
            "result."
        ),
        "survey_date": msg("The survey's date"),
        "survey_share": msg("With antibodies, %"),
        "survey_low": msg("95 % interval: from, %"),
        "survey_high": msg("95 % interval: to, %"),
        "go": msg("Fit and forecast"),
        "fit": msg("The fit"),
        "forecast": msg("The forecast"),
    },
    "switches": {
        "first": msg("First day"),
        "last": msg("Last day (empty: no end)"),
        "obey": msg("Who obey, %"),
    },
    "policies": {
        "lead": msg(
            "Set up two to four policies. Each starts with the rules that hold now, and the others are "
            "compared with the first."
        ),
        "since": msg("A policy can begin on"),
        "uncalibrated": msg(
            "The model is not calibrated to this city's data. Use it to compare policies, and not to "
            "foretell how many will fall ill."
        ),
        "lacks_the_fit": msg("Your counts have no finished fit, so they play no part in this comparison."),
        "name": msg("Name of the policy"),
        "weeks": msg("Weeks to compare"),
        "more": msg("Add a policy"),
        "fewer": msg("Remove the last policy"),
        "go": msg("Compare the policies"),
        "result": msg("The comparison"),
    },
    "brief": {
        "lead": msg(
            "Two pages for the person who decides. To get a PDF, open the brief and print it from your "
            "browser."
        ),
        "download": msg("Download the brief"),
        "open": msg("Open it to print"),
        "zip": msg("Download the files and commands"),
        "zip_help": msg("With these, a colleague can repeat the analysis and get the same figures."),
        "reports": msg("Full reports, with every table and warning"),
        "compared": msg("The comparison"),
        "fit": msg("The fit"),
        "forecast": msg("The forecast"),
    },
}


def in_the_readers_language(texts: Any = _TEXTS) -> Any:
    """All of them."""
    if isinstance(texts, dict):
        return {key: in_the_readers_language(own) for key, own in texts.items()}
    return tr(texts) if isinstance(texts, str) else tuple(map(tr, texts))
