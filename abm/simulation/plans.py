"""What people and firms have resolved by themselves, kept until the day on which it applies."""

from abm.kernels.codes import Period, Slot
from abm.simulation.todays_restrictions import TodaysRestrictions
from abm.state import Part, require


class Plans(Part):
    """Written by agents between days or during one, and read just before people go out.

    Attributes:
        home_until: Person → the first day on which they go out again.
        moves: Person and period → slot, for one day.
        capacity: Place → the share that its firm lets in.
    """

    saved_attributes = ("home_until", "moves", "capacity")

    def __init__(self, today: TodaysRestrictions) -> None:
        self._today = today
        self.home_until: dict[int, int] = {}
        self.moves: dict[tuple[int, int], int] = {}
        self.capacity: dict[int, float] = {}

    def apply(self, day: int) -> None:
        """Add the plans to today's restrictions."""
        today = self._today
        today.voluntary = True
        if self.home_until:
            self.home_until = {person: until for person, until in self.home_until.items() if until > day}
            today.keep_home(list(self.home_until))
        for capacity in set(self.capacity.values()):
            today.limit_places(
                places=[p for p, own in self.capacity.items() if own == capacity], capacity=capacity
            )
        for (person, period), slot in self.moves.items():
            today.move(person, period, slot)
        self.moves.clear()

    def check(self) -> None:
        city = self._today.city
        people, places = range(city.population), range(len(city.place_kind))
        require(all(who in people and type(day) is int for who, day in self.home_until.items()), "home_until")
        require(all(own in places and 0 <= share <= 1 for own, share in self.capacity.items()), "capacity")
        for (person, period), slot in self.moves.items():
            require(person in people and period in range(Period.NIGHT) and slot in range(Slot.VISIT), "moves")
