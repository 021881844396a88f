"""The money of families, firms and the state. What one gains, another or the outside world loses."""

from typing import Self

import numpy as np

from abm.city.allocation import ascending, stream
from abm.engine.engine import Engine
from abm.errors import InputError
from abm.kernels.budgets import flag_families, flag_staff, settle_families, settle_firms
from abm.kernels.codes import Firm, Flag, Job, Slot
from abm.kernels.columns import CERTAIN, Array, Balances
from abm.kernels.sampling import count_flagged
from abm.scenario.settings import Scenario
from abm.simulation.journal import Journal
from abm.simulation.ledger import MONEY, PERIODS_A_DAY, Ledger, wealth
from abm.simulation.todays_restrictions import TodaysRestrictions
from abm.state import Part
from abm.translation import msg

MONEY_FIGURES = ("transfers", "revenue_lost", "family_savings", "firm_reserves", "treasury", "outside_world")
TREASURY, OUTSIDE = range(2)
_WORKING_DAYS = 5
_SPREAD = 0.9
"""Assumed: the standard deviation of the logarithm of savings, and of reserves."""


class Economy(Part):
    """Families and firms decide at the end of a day, and act on it the next morning.

    Attributes:
        accounts: The balances of the treasury and of the outside world, which start at 0.
        acting_out_of_savings, acting_standing: The decisions that people's flags show.
    """

    figures = ("families_out_of_savings", "firms_reopened", "firms_laid_off")
    working_figures = dict.fromkeys(MONEY_FIGURES, 0)

    def __init__(
        self, engine: Engine, ledger: Ledger, journal: Journal, today: TodaysRestrictions, settings: Scenario
    ) -> None:
        self._engine, self._ledger, self._journal, self._today = engine, ledger, journal, today
        self.enabled, self._settings = settings.economy.enabled, settings.economy
        if not self.enabled:
            return
        self.saved_attributes = ("balances", "accounts", "acting_out_of_savings", "acting_standing")
        city = self._city = engine.city
        self.balances = self._first_balances(settings)
        self.accounts = np.zeros(2, dtype=np.int64)
        self.acting_out_of_savings = self.balances.out_of_savings.copy()
        self.acting_standing = self.balances.standing.copy()
        self._firms = city.firms - city.n_houses
        self._boldness = city.place_defiance[city.n_houses :] / CERTAIN
        self._transfer: tuple[tuple[float, float], Array, int] | None = None

    def _first_balances(self, settings: Scenario) -> Balances:
        city, economy = self._city, settings.economy
        houses, places = city.n_houses, len(city.place_kind) - city.n_houses
        daily_pay = self._ledger.pay[city.district, city.job] * PERIODS_A_DAY * _WORKING_DAYS // 7
        spending = np.add.reduceat(daily_pay, city.rooms.first_seat[:houses])
        days = economy.savings_days * wealth(settings.costs, city)[city.place_district[:houses]]
        savings = (spending * days * stream(city.seed, "savings").lognormal(0, _SPREAD, houses)).astype(
            np.int64
        )
        place = city.rooms.place[city.rooms.of_person[:, Slot.WORK]]
        payroll = np.bincount(place, daily_pay * (city.job != Job.INFORMAL), len(city.place_kind))
        costs = np.zeros(len(payroll))
        costs[city.firms] = payroll[city.firms] / economy.wage_share
        reserves = (
            costs[houses:]
            * economy.reserves_days
            * stream(city.seed, "reserves").lognormal(0, _SPREAD, places)
        )
        return Balances(
            savings=savings + (7 - _WORKING_DAYS) * spending,  # With cash for the days off.
            usual_savings=savings,
            usual_spending=spending,
            out_of_savings=np.zeros(houses, dtype=bool),
            reserves=reserves.astype(np.int64),
            usual_reserves=reserves.astype(np.int64),
            standing=np.zeros(places, dtype=np.uint8),
            free_days=np.zeros(places, dtype=np.int16),
        )

    def apply_settings(self, settings: Scenario) -> None:
        self._settings = settings.economy

    def switched_on(self) -> Self:
        """Itself, for a user's code that needs it to be."""
        if not self.enabled:
            raise InputError(
                msg("Nobody has savings or reserves in this scenario. Set economy.enabled to true.")
            )
        return self

    def act(self) -> None:
        """Let families stop or resume obeying, and firms lay off, rehire or reopen."""
        if not self.enabled:
            return
        engine, city, balances = self._engine, self._city, self.balances
        changed = np.flatnonzero(balances.out_of_savings != self.acting_out_of_savings)
        flag_families(engine.people, city.rooms, balances, changed)
        changed = np.flatnonzero(balances.standing != self.acting_standing)
        flag_staff(engine.people, city.rooms, balances, changed)
        self.acting_out_of_savings[:], self.acting_standing[:] = balances.out_of_savings, balances.standing
        reopened = np.flatnonzero(balances.standing == Firm.REOPENED) + city.n_houses
        self._journal.write(
            families_out_of_savings=int(np.count_nonzero(balances.out_of_savings)),
            firms_reopened=len(reopened),
            firms_laid_off=int(np.count_nonzero(balances.standing == Firm.LAID_OFF)),
        )
        self._today.reopened = reopened

    def pay_transfers(self, amount: float, coverage: float) -> None:
        """Pay a sum for each member to the share of families with the least usual earnings a member."""
        if self._transfer is None or self._transfer[0] != (amount, coverage):
            city = self._city
            sizes = np.diff(city.rooms.first_seat[: city.n_houses + 1]).astype(np.int64)
            shuffled = stream(city.seed, "transfers").permutation(len(sizes))  # So that ties go by lot.
            poorest_first = shuffled[ascending((self.balances.usual_spending / sizes)[shuffled])]
            earning = self.balances.usual_spending > 0  # The others have no budget for it to help.
            poorest_first = poorest_first[earning[poorest_first]]
            sizes[poorest_first[round(coverage * len(poorest_first)) :]] = sizes[~earning] = 0
            paid = sizes * round(amount * MONEY)
            self._transfer = (amount, coverage), paid, int(paid.sum())
        _, paid, in_all = self._transfer
        self.balances.savings[:] += paid
        self.accounts[TREASURY] -= in_all
        self._journal.write(transfers=in_all)

    def end_day(self) -> None:
        """Move the day's money."""
        if not self.enabled:
            return
        balances, trade, settings = self.balances, self._ledger.trade, self._settings
        paid, spent, saved = settle_families(balances, self._ledger.earned, round(settings.needs * CERTAIN))
        for other in trade[1:]:
            trade[0] += other
        wages, to_firms, revenue_lost = settle_firms(
            balances,
            trade[0],
            self._ledger.visits.sum(axis=0),
            self._firms,
            self._boldness >= 1 - settings.reopening,
            settings.wage_share,
            settings.margin,
            settings.rehire_days,
        )
        trade.fill(0)
        self._ledger.visits.fill(0)
        # The outside world also pays informal workers, and the staff of schools and hospitals.
        self.accounts[OUTSIDE] += spent - to_firms - (paid - wages)
        self._journal.write(
            revenue_lost=revenue_lost,
            family_savings=saved,
            firm_reserves=balances.reserves.sum(),
            treasury=self.accounts[TREASURY],
            outside_world=self.accounts[OUTSIDE],
        )

    def set_balance(self, balances: Array, index: int, days: float) -> None:
        """Set a family's savings or a firm's reserves, at the outside world's expense."""
        balance = round(days * MONEY)
        self.accounts[OUTSIDE] -= balance - balances[index]
        balances[index] = balance

    def share_lapsed(self, compliance: float, spans: Array, min_age: int) -> float:
        """Of the people in these spans, the share who would obey but are out of savings."""
        if not self.acting_out_of_savings.any():
            return 0.0
        obeying, flag = round(compliance * CERTAIN), Flag.OUT_OF_SAVINGS.value
        lapsed, bound = count_flagged(self._engine.people, spans, min_age, flag, obeying)
        return float(lapsed / max(bound, 1))
