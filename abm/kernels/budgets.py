"""A day in the budgets of families and of firms. Money is whole numbers, so that none is lost to rounding."""

from abm.kernels.codes import VISIT_BITS, Firm, Flag, Job, Slot, Trade
from abm.kernels.columns import CERTAIN, Array, Balances, People, Rooms
from abm.kernels.jit import kernel
from abm.kernels.lanes import signed

RECOVERY_DAYS = 7
"""A family that ran out of savings obeys again once it has this many days of its needs."""


@kernel
def settle_families(balances: Balances, earned: Array, needs: int) -> tuple[int, int, int]:
    """Take in each family's pay, and let it spend. Returns all the pay, the spending and the savings."""
    paid = spent = saved = 0
    for house in range(len(earned)):
        has = balances.savings[house] + earned[house]
        usual = balances.usual_spending[house]
        least = usual * needs // CERTAIN
        spends = min(usual if has - usual >= balances.usual_savings[house] else least, has)
        balances.savings[house] = has - spends
        still_short = balances.out_of_savings[house] & (has - spends < RECOVERY_DAYS * least)
        balances.out_of_savings[house] = (spends < least) | still_short
        paid += earned[house]
        spent += spends
        saved += has - spends
        earned[house] = 0
    return paid, spent, saved


@kernel
def settle_firms(
    balances: Balances,
    trade: Array,
    visits: Array,
    firms: Array,
    would_reopen: Array,
    wage_share: float,
    margin: float,
    rehire_days: int,
) -> tuple[int, int, int]:
    """Book each firm's day, and let it decide. Returns wages, the net sum from outside, and revenue lost."""
    wages = from_outside = revenue_lost = 0
    for firm in firms:
        due, usual_visits = trade[firm, Trade.PAY_DUE], visits[firm] & (1 << VISIT_BITS) - 1
        custom = (visits[firm] >> VISIT_BITS) / usual_visits if usual_visits else 1.0
        revenue = int(trade[firm, Trade.PAY_EARNED] * custom * (1 + margin) / wage_share)
        revenue_lost += int(due * (1 + margin) / wage_share) - revenue
        barred = 2 * trade[firm, Trade.PAY_BARRED] > due
        balances.free_days[firm] = 0 if barred else balances.free_days[firm] + 1
        before, usual = balances.reserves[firm], balances.usual_reserves[firm]
        if balances.standing[firm] == Firm.LAID_OFF:
            if balances.free_days[firm] >= rehire_days:  # Its owners put up its usual reserves again.
                balances.standing[firm] = Firm.TRADING
                balances.reserves[firm] = usual
        else:
            other_costs = int(due / wage_share) - due
            left = before + revenue - other_costs - trade[firm, Trade.PAY_GIVEN]
            balances.reserves[firm] = min(left, max(usual, before))  # Any more is paid out as profit.
            if balances.standing[firm] == Firm.TRADING and left < 0 and barred and would_reopen[firm]:
                balances.standing[firm] = Firm.REOPENED
            elif left < (-max(usual, 7 * due) if balances.standing[firm] == Firm.REOPENED else 0):
                balances.standing[firm] = Firm.LAID_OFF
                balances.free_days[firm] = 0
            elif left >= usual:
                balances.standing[firm] = Firm.TRADING
        wages += trade[firm, Trade.PAY_GIVEN]
        from_outside += balances.reserves[firm] - before + trade[firm, Trade.PAY_GIVEN]
    return wages, from_outside, revenue_lost


@kernel
def flag_families(people: People, rooms: Rooms, balances: Balances, houses: Array) -> None:
    """Let the flags of these houses' people show whether they are out of savings."""
    flag = signed(Flag.OUT_OF_SAVINGS)
    for house in houses:
        for person in range(signed(rooms.first_seat[house]), signed(rooms.first_seat[house + 1])):
            people.flags[person] = people.flags[person] & ~flag | flag * balances.out_of_savings[house]


@kernel
def flag_staff(people: People, rooms: Rooms, balances: Balances, firms: Array) -> None:
    """Let the flags of these firms' staff show whether they are laid off or called in. They are in order."""
    laid_off, called_in, houses = signed(Flag.LAID_OFF), signed(Flag.CALLED_IN), len(balances.savings)
    room = houses
    for firm in firms:
        standing = balances.standing[firm]
        while rooms.place[room] < houses + firm:
            room += 1
        first = signed(rooms.first_seat[room])
        while room < len(rooms.place) and rooms.place[room] == houses + firm:
            room += 1
        for seated in rooms.roster[first : rooms.first_seat[room]]:
            if seated & 7 == Slot.WORK:
                job = people.job[seated >> 3]
                flag = laid_off * (standing == Firm.LAID_OFF)
                flag |= called_in * ((standing == Firm.REOPENED) & (job != Job.REMOTE))
                kept = people.flags[seated >> 3] & ~(laid_off | called_in)
                people.flags[seated >> 3] = kept | flag * (job != Job.INFORMAL)
