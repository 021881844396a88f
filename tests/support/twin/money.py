"""The twin's families and firms. It counts in the engine's whole units, since budgets tie exactly."""

import numpy as np

from abm.kernels.codes import Job
from abm.simulation.ledger import MONEY
from tests.support.twin.habits import LEISURE, SHOP, WORK
from tests.support.twin.rules import is_due


class Money:
    def __init__(self, twin, model):
        self.twin, self.city, self.scenario = twin, twin.city, twin.scenario
        city, places = self.city, len(self.city.place_kind)
        self.out_of_savings = np.zeros(city.n_houses, dtype=bool)
        self.laid_off, self.called_in = np.zeros((2, city.population), dtype=bool)
        self.reopened, self.wound_down = np.zeros((2, places), dtype=bool)
        if not self.scenario.economy.enabled:
            return
        first = model.simulation.economy.balances
        self.savings, self.usual_savings = first.savings.copy(), first.usual_savings
        self.usual_spending = first.usual_spending
        self.usual_reserves = np.concatenate([np.zeros(city.n_houses), first.usual_reserves])
        self.reserves, self.free_days = self.usual_reserves.copy(), np.zeros(places)
        self.pay = model.simulation.ledger.pay[city.district, city.job]
        self.place_of = city.rooms.place[city.rooms.of_person]
        self.is_firm = np.isin(np.arange(places), city.firms)
        self.formal = (city.job >= Job.ORDINARY) & (city.job != Job.INFORMAL)

    def figures(self):
        return {
            "families_out_of_savings": self.out_of_savings.sum(),
            "firms_reopened": self.reopened.sum(),
            "firms_laid_off": self.wound_down.sum(),
        }

    def settle(self, day, states, usual, allowed, plans):
        if not self.scenario.economy.enabled:
            return
        twin, remote = self.twin, self.city.job == Job.REMOTE
        due, permitted, worked = ((own == WORK).sum(axis=0) * self.pay for own in (usual, allowed, plans))
        laid_up = states["symptomatic"] & twin.bedridden | states["hospitalized"] | states["dead"]
        worked = np.where(remote & ~(laid_up | twin.health.in_center | self.laid_off), due, worked)
        on_the_books = self.formal & ~states["dead"]
        paid = worked + np.ceil((due - worked) * self.scenario.costs.paid_leave) * (
            on_the_books & ~self.laid_off
        )
        self.settle_families(day, np.bincount(self.city.house, paid))

        def by_place(values, slot):
            return np.bincount(self.place_of[:, slot], values, len(self.is_firm))

        usual_visits, visits = (
            sum(by_place((own == slot).sum(axis=0), slot) for slot in (SHOP, LEISURE))
            for own in (usual, plans)
        )
        custom = np.where(usual_visits > 0, visits / np.maximum(usual_visits, 1), 1)
        sums = (due, worked, paid, (due - permitted) * ~remote)
        self.settle_firms(custom, *(by_place(own * on_the_books, WORK) for own in sums))
        self.laid_off = self.formal & self.wound_down[self.place_of[:, WORK]]
        self.called_in = self.formal & ~remote & self.reopened[self.place_of[:, WORK]]

    def settle_families(self, day, earned):
        has, transfers = self.savings + earned, self.scenario.transfers
        if is_due(transfers, day):
            assert transfers.coverage == 1, "The twin pays every family."
            has += np.bincount(self.city.house) * transfers.amount * MONEY * (self.usual_spending > 0)
        needs = np.floor(self.usual_spending * self.scenario.economy.needs)
        at_ease = has - self.usual_spending >= self.usual_savings
        self.savings = np.maximum(has - np.where(at_ease, self.usual_spending, needs), 0)
        self.out_of_savings = (has < needs) | self.out_of_savings & (self.savings < 7 * needs)

    def settle_firms(self, custom, due, worked, paid, barred):
        economy, usual = self.scenario.economy, self.usual_reserves
        revenue = worked * custom * (1 + economy.margin) / economy.wage_share
        left = self.reserves + revenue - paid - (due / economy.wage_share - due)
        under_rules, active = barred > due / 2, self.is_firm & ~self.wound_down
        bold = self.city.place_defiance / 65536 >= 1 - economy.reopening
        reopens = active & ~self.reopened & (left < 0) & under_rules & bold
        fails = active & ~reopens & (left < np.where(self.reopened, -np.maximum(usual, 7 * due), 0))
        self.free_days = np.where(under_rules | fails, 0, self.free_days + 1)
        rehires = self.wound_down & (self.free_days >= economy.rehire_days)
        self.reserves = np.where(rehires, usual, np.where(active, np.minimum(left, usual), self.reserves))
        self.reopened = reopens | self.reopened & ~fails & (left < usual)
        self.wound_down = fails | self.wound_down & ~rehires
