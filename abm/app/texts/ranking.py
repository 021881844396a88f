"""The words of the dialog that ranks the rules."""

from abm.translation import msg

RANKING = {
    "button": msg("Rank the rules"),
    "title": msg("All 32 combinations of the five rules"),
    "columns": [
        msg("Rules"),
        msg("Expected deaths averted"),
        msg("Infections averted"),
        msg("Work days lost"),
        msg("School days lost"),
        msg("Verdict"),
    ],
    "none": msg("no rule"),
    "ideal": msg(
        "A rule that is obeyed by all is flattered, the more so if it holds on every day. Set the "
        "terms under its switch."
    ),
    "uneven": msg(
        "The rules hold on different days, so one that starts later ranks lower. Set up puts your "
        "flips on day 0."
    ),
    "unfinished": msg(
        "* Still running on the last day, so some of what looks averted is only delayed. Raise Days."
    ),
    "note": msg(
        "Expected deaths add up each infected person's chance of dying. Brackets are 95 % intervals, "
        "and cover chance alone. A best buy is clearly better than each simpler one on deaths or on "
        "cost."
    ),
}
