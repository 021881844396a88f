"""How far a vaccine or a past infection protects a person from a variant."""

from abm.kernels.codes import Flag, State
from abm.kernels.columns import Immunity, People
from abm.kernels.jit import inline, signed

TRANSMISSIBILITY, SEVERITY, ESCAPE = range(3)
"""The columns of `Immunity.variants`."""


@inline
def unprotected(people: People, immunity: Immunity, day: int, person: int, variant: int) -> float:
    """The part of their hazard that is left to a person, from 0 to 1."""
    escape = immunity.variants[variant, ESCAPE]
    left = 1.0
    if people.state[person] != State.SUSCEPTIBLE:
        if people.state[person] != State.RECOVERED or people.variant[person] >= variant:
            return 0.0
        left = escape
    protected_for = day - people.protected_day[person]
    if protected_for >= 0:
        fresh = 0.5 ** (protected_for * immunity.fading) if immunity.fading else 1.0
        left *= 1 - immunity.against_infection * fresh * (1 - escape)
    return left


@inline
def severity(people: People, immunity: Immunity, day: int, person: int) -> float:
    """The factor on the risks of hospital and death, for an infection that begins today."""
    factor = immunity.variants[people.variant[person], SEVERITY]
    if people.protected_day[person] <= day:
        factor *= immunity.vaccinated_severity
    if people.flags[person] & signed(Flag.RECOVERED_BEFORE):
        factor *= immunity.reinfection_severity
    return factor
