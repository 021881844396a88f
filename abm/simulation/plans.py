"""What people and firms have resolved by themselves, kept until the day on which it applies."""

from dataclasses import dataclass, field

from abm.policy.restrictions import Restrictions


@dataclass
class Plans:
    """Written by agents between days or during one, and read just before people go out."""

    home_until: dict[int, int] = field(default_factory=dict)
    """Person → the first day on which they go out again."""
    moves: dict[tuple[int, int], int] = field(default_factory=dict)
    """Person and period → slot, for one day."""
    capacity: dict[int, float] = field(default_factory=dict)
    """Place → the share that its firm lets in."""

    def apply(self, day: int, today: Restrictions) -> None:
        """Add the plans to today's restrictions."""
        today._voluntary = True  # Want of money does not undo what one has resolved oneself.
        if self.home_until:
            self.home_until = {person: until for person, until in self.home_until.items() if until > day}
            today.keep_home(list(self.home_until))
        for capacity in set(self.capacity.values()):
            today.limit_places(
                places=[p for p, own in self.capacity.items() if own == capacity], capacity=capacity
            )
        for (person, period), slot in self.moves.items():
            today._move(person, period, slot)
        self.moves.clear()
