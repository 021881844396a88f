"""How far a vaccine or a past infection protects a person from a variant."""

from abm.kernels.codes import Flag, State
from abm.kernels.columns import Immunity, People
from abm.kernels.jit import inline
from abm.kernels.lanes import signed

TRANSMISSIBILITY, SEVERITY, ESCAPE = range(3)
"""The columns of `Immunity.variants`."""
AGAINST_INFECTION, FADING, AGAINST_SEVERE = range(3)
"""Those of `Immunity.vaccines`."""


@inline
def unprotected(people: People, immunity: Immunity, day: int, person: int, variant: int) -> float:
    """The part of their hazard that is left to a person, from 0 to 1."""
    escape = immunity.variants[variant, ESCAPE]
    left = 1.0
    if people.state[person] != State.SUSCEPTIBLE:
        if people.state[person] != State.RECOVERED or people.variant[person] >= variant:
            return 0.0
        left = escape
    return left * _past_vaccine(people, immunity, day, person, escape)


@inline
def _past_vaccine(people: People, immunity: Immunity, day: int, person: int, escape: float) -> float:
    protected_for = day - people.protected_day[person]
    if protected_for < 0:
        return 1.0
    vaccine = people.vaccine[person]
    fading = immunity.vaccines[vaccine, FADING]
    fresh = 0.5 ** (protected_for * fading) if fading else 1.0
    return 1 - immunity.vaccines[vaccine, AGAINST_INFECTION] * fresh * (1 - escape)


@inline
def severity(people: People, immunity: Immunity, day: int, person: int) -> float:
    """The factor on the risks of hospital and death, for an infection that begins today."""
    variant = people.variant[person]
    factor = immunity.variants[variant, SEVERITY]
    if people.protected_day[person] <= day:
        # What the vaccine no longer does against infection, it makes up for here.
        got_past = _past_vaccine(people, immunity, day, person, immunity.variants[variant, ESCAPE])
        factor *= (1 - immunity.vaccines[people.vaccine[person], AGAINST_SEVERE]) / max(got_past, 1e-9)
    if people.flags[person] & signed(Flag.RECOVERED_BEFORE):
        factor *= immunity.reinfection_severity
    return factor
