"""A person, and a family."""

import numpy as np

from abm.agents.base import View
from abm.agents.columns import STATUSES
from abm.arguments import amount, code_of, whole_number
from abm.city.city import Place
from abm.engine.engine import Engine
from abm.errors import InputError
from abm.kernels.codes import STATE_NAMES, Job, Kind, Period, Slot, State
from abm.kernels.columns import CERTAIN, NEVER
from abm.policy.arguments import JOB_NAMES, PERIOD_NAMES, SLOT_NAMES, threshold
from abm.scenario.city import ADULT_AGE, MAX_AGE
from abm.scenario.fields import MAX_DAYS
from abm.simulation.ledger import MONEY, PERIODS_A_DAY
from abm.simulation.records import variant_names
from abm.translation import joined, msg


class Person(View):
    """One inhabitant. Setting `state`, `age`, `job`, `chronic` or `defiance` changes the run.

    Attributes:
        index: The person's number, as in the line list.
    """

    @property
    def _engine(self) -> Engine:
        return self.model.simulation.engine

    @property
    def state(self) -> str:
        """As in the daily table. It can be set to "exposed" (from outside), "recovered" or "dead"."""
        return STATE_NAMES[self._engine.people.state[self.index]]

    @state.setter
    def state(self, state: str) -> None:
        code_of("state", state, STATE_NAMES)
        who = np.array([self.index])
        if state == self.state:
            return
        if state == "exposed" and self.state == "susceptible":
            self._engine.infect(who, self.model.day)
        elif state in ("recovered", "dead") and self.state != "dead":
            self._engine.settle_by_hand(who, State[state.upper()], self.model.day)
        else:
            raise InputError(
                msg(
                    "{agent} is {current} and cannot be made {state}. The susceptible can be made exposed, "
                    "and the living recovered or dead.",
                    agent=self,
                    current=self.state,
                    state=state,
                )
            )

    @property
    def age(self) -> int:
        """In years. It sets susceptibility, risk and which rules bind, but not the person's places."""
        return int(self._engine.people.age[self.index])

    @age.setter
    def age(self, years: int) -> None:
        self._engine.people.age[self.index] = whole_number("age", years, 0, MAX_AGE)
        self._engine.edits += 1

    @property
    def sex(self) -> str:
        """female or male."""
        return "female" if self.model.city.female[self.index] else "male"

    @property
    def chronic(self) -> bool:
        """Whether the person has a chronic condition, which raises the risk of an infection yet to come."""
        return bool(self._engine.people.chronic[self.index])

    @chronic.setter
    def chronic(self, chronic: bool) -> None:
        if chronic not in (True, False):
            raise InputError(msg("chronic is {chronic!r}, but it must be True or False.", chronic=chronic))
        self._engine.people.chronic[self.index] = chronic
        self._engine.edits += 1

    @property
    def job(self) -> str:
        """none, pupil, ordinary, essential, remote or informal. A worker's can be set to another worker's."""
        return JOB_NAMES[self._engine.people.job[self.index]]

    @job.setter
    def job(self, job: str) -> None:
        code = code_of("job", job, JOB_NAMES)
        if job != self.job and min(code, JOB_NAMES.index(self.job)) < Job.ORDINARY:
            raise InputError(
                msg(
                    "{agent} cannot go from job {current!r} to {job!r}: who works where is fixed.",
                    agent=self,
                    current=self.job,
                    job=job,
                )
            )
        self._engine.people.job[self.index] = code
        self._engine.edits += 1

    @property
    def defiance(self) -> float:
        """From 0 to just under 1. The person obeys any rule whose compliance is higher."""
        return int(self._engine.people.defiance[self.index]) / CERTAIN

    @defiance.setter
    def defiance(self, defiance: float) -> None:
        self._engine.people.defiance[self.index] = min(threshold("defiance", defiance), CERTAIN - 1)
        self._engine.edits += 1

    @property
    def infected_day(self) -> int | None:
        """The day of the latest infection, if there was one."""
        day = int(self._engine.people.infected_day[self.index])
        return None if day == NEVER else day

    @property
    def variant(self) -> str | None:
        """That of the latest infection: "original", or a name from the scenario."""
        code = self._engine.people.variant[self.index]
        return None if self.infected_day is None else variant_names(self.model.settings)[code]

    @property
    def vaccinated(self) -> bool:
        """Whether the person has had a dose."""
        return bool(self._engine.people.protected_day[self.index] != NEVER)

    @property
    def status(self) -> set[str]:
        """Any of confirmed, quarantined, in_isolation_center, out_of_savings, laid_off and called_in."""
        return {name for name, flag in STATUSES.items() if self._engine.has(flag, self.index)}

    @property
    def pay(self) -> float:
        """For a working day, in days of mean income."""
        people = self._engine.people
        return (
            int(self.model.simulation.ledger.pay[people.district[self.index], people.job[self.index]])
            * PERIODS_A_DAY
            / MONEY
        )

    @property
    def family(self) -> "Family":
        """The people of the same house."""
        return self.model.family(int(self.model.city.house[self.index]))

    @property
    def regular_places(self) -> dict[str, Place]:
        """Those of house, work (or school), shop, leisure and open that the person has."""
        city = self.model.city
        rooms = city.rooms.of_person[self.index]
        return {
            name: city.place(city.rooms.place[rooms[slot]])
            for slot, name in enumerate(SLOT_NAMES)
            if slot == Slot.HOUSE or city.rooms.kind[rooms[slot]] != Kind.HOUSE
        }

    @property
    def place(self) -> Place | None:
        """Where the person is in `model.period` of the day last simulated. None if dead."""
        return self.place_at(self.model.period)

    def place_at(self, period: str) -> Place | None:
        """Where the person was in a period of the day last simulated. None if dead."""
        place = self.model.simulation.locate(period, np.array([self.index]))[0]
        return None if place < 0 else self.model.city.place(place)

    def move(self, to: str, period: str = "morning") -> None:
        """Go to one of `regular_places` in a period of the coming day, unless a rule or illness bars it."""
        slot = code_of("to", to, SLOT_NAMES)
        if to not in self.regular_places:
            raise InputError(
                msg(
                    "{agent} has no regular {place} place, only {places}.",
                    agent=self,
                    place=to,
                    places=joined(", ", self.regular_places),
                )
            )
        self.model.simulation.plans.moves[
            self.index, code_of("period", period, PERIOD_NAMES[: Period.NIGHT])
        ] = slot

    def stay_home(self, days: int = 1) -> None:
        """Stay at home for this many days, from the coming one. It replaces any earlier resolve."""
        self.model.simulation.plans.home_until[self.index] = self.model.day + whole_number(
            "days", days, 0, MAX_DAYS
        )


class Family(View):
    """The people of one house.

    Attributes:
        index: The house's number.
    """

    @property
    def house(self) -> Place:
        """Where the family lives."""
        return self.model.city.place(self.index)

    @property
    def members(self) -> list[Person]:
        """Everyone of the house, the dead included. The first is an adult."""
        first, stop = self.model.city.rooms.first_seat[self.index : self.index + 2].tolist()
        return [self.model.person(index) for index in range(first, stop)]

    @property
    def size(self) -> int:
        """The number of members."""
        return int(np.diff(self.model.city.rooms.first_seat[self.index : self.index + 2])[0])

    @property
    def children(self) -> list[Person]:
        """The members under 18."""
        return [member for member in self.members if member.age < ADULT_AGE]

    @property
    def income(self) -> float:
        """Its members' pay for a working day, in days of mean income."""
        return sum(member.pay for member in self.members)

    @property
    def has_connection(self) -> bool:
        """Whether its children can follow school from home."""
        return not self.model.city.offline[self.model.city.rooms.first_seat[self.index]]

    @property
    def savings(self) -> float:
        """In days of mean income. It needs `economy.enabled`. If it is set, the outside world pays."""
        return int(self.model.simulation.economy.switched_on().balances.savings[self.index]) / MONEY

    @savings.setter
    def savings(self, days: float) -> None:
        economy = self.model.simulation.economy.switched_on()
        economy.set_balance(economy.balances.savings, self.index, amount("savings", days, 1e6))

    def stay_home(self, days: int = 1) -> None:
        """Keep every member at home for this many days, from the coming one."""
        for member in self.members:
            member.stay_home(days)
