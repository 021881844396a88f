"""The meaning of the small whole numbers in the columns."""

from enum import IntEnum


class State(IntEnum):
    """Where a person is in the course of disease. Kernels test ranges, so the order matters."""

    SUSCEPTIBLE = 0
    EXPOSED = 1
    ASYMPTOMATIC = 2
    PRESYMPTOMATIC = 3
    SYMPTOMATIC = 4
    WARD = 5
    INTENSIVE_CARE = 6
    DEAD = 7
    RECOVERED = 8


STATE_NAMES = tuple(
    "hospitalized" if state in (State.WARD, State.INTENSIVE_CARE) else state.name.lower() for state in State
)
"""What users call each state."""
INFECTED_AT_LARGE = STATE_NAMES[State.EXPOSED : State.WARD]
INFECTED = (*INFECTED_AT_LARGE, STATE_NAMES[State.WARD])


class Flag(IntEnum):
    """Bits of `People.flags`: what else there is to know of a person today."""

    RECOVERED_BEFORE = 1
    ESCAPED = 2
    """Infected while still recovered."""
    CONFIRMED = 4
    """Within the days of isolation that follow a positive result."""
    QUARANTINED = 8
    IN_CENTER = 16
    NO_BED = 32
    OUT_OF_SAVINGS = 64
    LAID_OFF = 128
    CALLED_IN = 256
    """Works for a firm that has reopened against the rules."""
    LAID_UP = 512
    """Too ill to go out, in hospital or dead. It is the highest, so that a scan for a range finds it."""


class Cost(IntEnum):
    """What the ledger adds up, named as in the tables."""

    CONFINED_DAYS = 0
    WORK_DAYS_LOST = 1
    INCOME_LOST = 2
    SCHOOL_DAYS_LOST = 3
    TESTS = 4
    BED_DAYS = 5


class Trade(IntEnum):
    """What the ledger adds up for each place, over one day."""

    PAY_DUE = 0
    """To its formal staff, had they all come."""
    PAY_EARNED = 1
    PAY_GIVEN = 2
    PAY_BARRED = 3
    """For the time that restrictions forbade."""


VISIT_BITS = 32
"""A place's visits are one number: those that were made, above so many bits with the usual ones."""


class Firm(IntEnum):
    """How a firm stands."""

    TRADING = 0
    REOPENED = 1
    LAID_OFF = 2


class Fate(IntEnum):
    """The worst that an infection will come to, from mild to grave."""

    NO_SYMPTOMS = 0
    SYMPTOMS = 1
    WARD = 2
    INTENSIVE_CARE = 3
    DEATH_AT_HOME = 4
    DEATH_ON_WARD = 5
    DEATH_IN_INTENSIVE_CARE = 6


class Ending(IntEnum):
    """How an infection did end. It differs from its fate if there was no bed, or by a user's code."""

    NOT_YET = 0
    RECOVERY = 1
    AT_HOME = 2
    ON_WARD = 3
    IN_INTENSIVE_CARE = 4
    UNKNOWN_PLACE = 5
    """A death from a checkpoint that did not say where."""


PLACES_OF_DEATH = tuple(own.name.lower() for own in Ending)[Ending.AT_HOME : Ending.UNKNOWN_PLACE]


class Duration(IntEnum):
    """The stretches of the course, named as in the settings."""

    INCUBATION = 0
    PRESYMPTOMATIC = 1
    ILLNESS = 2
    TO_HOSPITAL = 3
    WARD = 4
    TO_INTENSIVE_CARE = 5
    INTENSIVE_CARE = 6
    TO_DEATH = 7


class Kind(IntEnum):
    """Kinds of place, and the outside world as a source of infection."""

    IMPORTED = 0
    HOUSE = 1
    WORKPLACE = 2
    SCHOOL = 3
    SHOP = 4
    LEISURE = 5
    HOSPITAL = 6
    OPEN = 7
    VISIT = 8
    """Where a circle of families gathers."""
    TRANSIT = 9


class Slot(IntEnum):
    """A person's regular rooms. To spend a period in one of the five after the house is a trip."""

    HOUSE = 0
    WORK = 1
    """A job or a class."""
    SHOP = 2
    LEISURE = 3
    OPEN = 4
    VISIT = 5
    TRANSIT = 6


TRIPS, DAYTIME = 5, 4
"""An itinerary has a bit for each trip and each period of daytime."""
ALL_DAY = 0xF
"""A set of periods has a bit for each, the morning's lowest. This is all of them."""
WORKING, SHOPPING, AT_LEISURE, OUTDOORS, VISITING = (ALL_DAY << DAYTIME * trip for trip in range(TRIPS))
"""Each trip's bits."""
EVERY_TRIP = 0x11111
"""Times a set of periods, it gives the bits of every trip in those periods."""
WHOLE_DAY = EVERY_TRIP * ALL_DAY
ABOVE_TRIPS = TRIPS * DAYTIME
"""The first bit that no trip takes."""


class Period(IntEnum):
    """The parts of a day. The night is always spent at home."""

    MORNING = 0
    AFTERNOON = 1
    EARLY_EVENING = 2
    EVENING = 3
    NIGHT = 4


HOURS = (4.0, 4.0, 3.0, 3.0, 10.0)
"""The length of each period."""


class Job(IntEnum):
    """What a person does by day."""

    NONE = 0
    PUPIL = 1
    ORDINARY = 2
    ESSENTIAL = 3
    REMOTE = 4
    INFORMAL = 5


class Routine(IntEnum):
    """Whose weekly timetable a person follows."""

    INFANT = 0
    PUPIL = 1
    DAY_SHIFT = 2
    LATE_SHIFT = 3
    EVENING_SHIFT = 4
    AT_HOME = 5
    OLD = 6


class Purpose(IntEnum):
    """What a random number is for. Each purpose is an independent stream."""

    SEEDING = 0
    IMMUNITY = 1
    ROUTINE = 2
    ADMISSION = 3
    CONTACT = 4
    COURSE = 5
    CAUTION = 6
    IMPORT = 7
    ASKING = 8
    OTHER_ILLNESS = 9
    SCREENING = 10
    TEST_QUEUE = 11
    TEST_RESULT = 12
    TRACING = 13
    BED_QUEUE = 14
    NO_BED = 15
    REFUSAL = 16
    VACCINE_QUEUE = 17
    VARIANT = 18
    GATHERING = 19
    RIDE = 20
    MAKING_UP = 21


def names_of(codes: type[IntEnum]) -> tuple[str, ...]:
    """What users call each code."""
    return tuple(code.name.lower() for code in codes)
