"""Settings of costs and money. All of them are assumptions.

Money is counted in days of mean income: 1 is what the mean worker earns on a working day.
"""

from typing import Any

from abm.scenario.fields import ASSUMED, Number, Section, Switch, Whole, setting, share
from abm.scenario.rules import Dated

COSTS_OF_ABSENCE = ("confined_days", "work_days_lost", "income_lost", "school_days_lost")
"""The columns that `costs.enabled` switches."""


def _pay(default: float, job: str) -> Any:
    return setting(default, f"Pay in {job} job, relative to an ordinary one.", 0.01, 100, source=ASSUMED)


# untranslated: the reference manual
class CostsSettings(Section):
    """What an absence costs."""

    enabled: Switch = setting(
        True,
        "If false, the days confined and the work, income and school lost are not counted, and the tables "
        "leave them out. The epidemic is the same, and a run with rules is faster.",
    )
    essential_pay: Number = _pay(0.9, "an essential")
    remote_pay: Number = _pay(1.5, "a remote")
    informal_pay: Number = _pay(0.6, "an informal")
    income_gap: Number = setting(
        6.0, "Pay, and days of savings, at a deprivation of 0 relative to one of 1.", 1, 1000, source=ASSUMED
    )
    paid_leave: Number = share(
        0.7, "Part of their pay that absent workers keep. Informal ones keep none.", source=ASSUMED, live=True
    )
    remote_schooling: Number = share(
        0.6,
        "Part of a school day made up at home by a healthy pupil with a connection.",
        source=ASSUMED,
        live=True,
    )
    offline_schooling: Number = share(0.15, "The same, with no connection.", source=ASSUMED, live=True)


# untranslated: the reference manual
class EconomySettings(Section):
    """Families' savings and firms' reserves, and what they do when those run out."""

    enabled: Switch = setting(False, "If false, nobody ever runs out of money.")
    savings_days: Number = setting(
        30.0,
        "A middling family's savings, in days of its usual spending.",
        0,
        10_000,
        unit="days",
        source=ASSUMED,
    )
    needs: Number = share(
        0.7, "Part of its usual spending that a family cannot cut.", source=ASSUMED, live=True
    )
    reserves_days: Number = setting(
        30.0,
        "A middling firm's reserves, in days of its usual costs.",
        0,
        10_000,
        unit="days",
        source=ASSUMED,
    )
    wage_share: Number = setting(
        0.6, "Wages as a part of a firm's usual costs.", 0.05, 1, unit="share", source=ASSUMED
    )
    margin: Number = share(0.1, "A firm's usual profit, relative to its costs.", source=ASSUMED, live=True)
    reopening: Number = share(
        0.5,
        "Firms that reopen against the rules when their reserves run out. The others lay their staff off.",
        source=ASSUMED,
        live=True,
    )
    rehire_days: Whole = setting(
        30, "Days free of rules after which a firm rehires.", 1, 3650, unit="days", source=ASSUMED, live=True
    )


# untranslated: the reference manual
class TransfersSettings(Dated):
    """The state pays families a flat sum."""

    amount: Number = setting(
        0.1, "For each member, each day.", 0, 100, unit="days of mean income", source=ASSUMED, live=True
    )
    coverage: Number = share(
        0.5, "Working families paid, from the lowest usual earnings a member up.", source=ASSUMED, live=True
    )


# untranslated: the reference manual
class GovernmentSettings(Section):
    """The government."""

    enforcement: Number = share(
        0.0,
        "Cut in the odds of disobeying any rule, measure, isolation or quarantine. At 0.75, a compliance of "
        "0.5 becomes 0.8.",
        live=True,
    )
