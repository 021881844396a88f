"""The words of the bar, the player and the panel, and the short guide."""

from abm.translation import msg

BAR = {
    "language": msg("Language"),
    "scenario": msg("Scenario"),
    "results": msg("Results"),
    "upload": msg("Upload"),
    "upload_help": msg("Upload a scenario"),
    "set_up": msg("Set up"),
    "set_up_help": msg("Start again from day 0, with the values now in the controls"),
    "close": msg("Close"),
    "cancel": msg("Cancel"),
    "download": {
        "results": msg("Download the results"),
        "scenario": msg("Download the scenario, with your changes"),
    },
    "large": msg("Large type"),
    "large_help": msg("Larger text, for a projector"),
    "analyse": msg("Analyze my city"),
    "analyse_help": msg("Load your city's map and data, fit the model to them, and compare policies"),
}
PLAYER = {
    "play": msg("Play"),
    "pause": msg("Pause"),
    "step": msg("Step"),
    "speed": msg("Speed"),
    "one_a_second": msg("1 day a second"),
    "a_second": msg("{days} days a second"),
    "fastest": msg("Fastest"),
    "period": msg("Period of the day"),
    "ready": msg("Ready"),
    "day": msg("Day {day}"),
    "last_day": msg("Day {day}, the last"),
}
PANEL = {
    "controls": msg("Controls"),
    "marks": msg("waits for Set up. The rest act at once."),
    "rebuilds": msg("Waits for Set up"),
    "help": msg("Help"),
}
GUIDE = {
    "title": msg("How it works"),
    "steps": [
        (
            msg("People"),
            msg(
                "Each dot is a person. Five times a day, people move between home, work, school, shops and "
                "parks."
            ),
        ),
        (
            msg("Infection"),
            msg(
                "The virus can pass between people who share a place. Crowds and still air make that more "
                "likely."
            ),
        ),
        (
            msg("Rules"),
            msg(
                "Switch a rule on, and press Play. Its compliance is the share of people who obey it. For "
                "rule 4 it is the share of indoor places."
            ),
        ),
        (
            msg("Curves"),
            msg(
                "The gray shape is the same city, with the same luck, under no rule. The gap to your curve is"
                " what the rules changed."
            ),
        ),
        (
            msg("Try again"),
            msg(
                "Set up starts again, with your rules in force from day 0. It keeps the last curve to "
                "compare with. Try half the compliance."
            ),
        ),
        (
            msg("Chance"),
            msg(
                "Each run is one of many that could happen, and is no forecast. Change the seed to see "
                "another."
            ),
        ),
    ],
}
