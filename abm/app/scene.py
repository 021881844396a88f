"""What the map draws: the places, and where the engine has each person in each period."""

from typing import Any

import numpy as np

from abm.city.city import KIND_NAMES, City
from abm.kernels.codes import Kind, State
from abm.kernels.columns import Array
from abm.model import CityModel
from abm.policy.arguments import PERIOD_NAMES
from abm.reports import style
from abm.scenario.city import CitySettings
from abm.scenario.districts import district_numbers

MOST_PEOPLE_DRAWN = 25_000
_LOOKS = {State.SUSCEPTIBLE: "susceptible", State.DEAD: "dead", State.RECOVERED: "recovered"}
_LOOK_OF_STATE = np.array(
    [list(style.STATE_COLORS).index(_LOOKS.get(own, "infected")) for own in State], np.uint8
)
Message = tuple[dict[str, Any], dict[str, Array]]
"""Values for JSON, and arrays to send as they are."""


def admitted(model: CityModel, places: Array) -> Array:
    """The share of their usual people that these places let in, on the day last simulated."""
    city, shares = model.city, model.simulation.restrictions.capacity_of(places)
    # A park has no door, so the rule binds its visitors.
    if "open_places" in model.government.rules_in_force:
        rule, bound = model.current.rules.open_places, city.place_kind[places] == Kind.OPEN
        districts = district_numbers(rule.districts, model.settings.city.district_names)
        bound &= np.isin(city.place_district[places], districts) if districts else True
        shares[bound] = np.minimum(shares[bound], rule.capacity)
    return np.asarray(shares)


class Scene:
    """Everyone, or in a large city the people of every few houses, with all the places that they use.

    Attributes:
        people, places: The numbers of those that are drawn. The page knows them by their positions here.
    """

    def __init__(self, city: City) -> None:
        self.city = city
        self._every = -(-city.population // MOST_PEOPLE_DRAWN)
        self.people = city.members_of(np.arange(0, city.n_houses, self._every))
        rooms = city.rooms.of_person[self.people].astype(np.int64).ravel()
        used = city.rooms.place[rooms]
        hospitals = np.array(city.numbers_of(Kind.HOSPITAL), dtype=np.int64)
        self.places = np.union1d(used, hospitals) if self._every > 1 else np.arange(len(city.place_kind))

    def layout(self, settings: CitySettings) -> Message:
        """What never changes. The counts are those of the whole city, of which this may be a sample."""
        scale = settings.scale
        city, places = self.city, self.city.places.iloc[self.places]
        facts = {
            "population": city.population * scale + settings.population % scale,
            "every": self._every * scale,
            "side_km": city.plan.side_km,
            "plan": city.plan.kind,
            "generated": settings.is_generated,
            "names": settings.district_names,
            "outlines": [[ring.round(4).tolist() for ring in rings] for rings in city.plan.outlines],
            "centers": city.plan.centers.round(4).tolist(),
            "largest_first": np.argsort(-np.diff(city.district_bounds), kind="stable").tolist(),
            "houses": city.n_houses * scale,
            "closed": city.n_closed_places * scale,
            "open": city.n_open_places * scale,
            "kinds": KIND_NAMES,
            "periods": PERIOD_NAMES,
        }
        return facts, {
            "x": places["x_km"].to_numpy(np.float32),
            "y": places["y_km"].to_numpy(np.float32),
            "width": np.sqrt(places["floor_area_m2"].to_numpy(np.float32)) / 1000,
            "kind": city.place_kind[self.places].astype(np.uint8),
        }

    def day(self, model: CityModel) -> dict[str, Array]:
        """The day last simulated. Nowhere, and no line taken, is the position after the last place's."""
        where, lines = model.simulation.whereabouts(self.people)
        position_type = np.uint16 if len(self.places) < 2**16 else np.uint32
        at = np.full(len(self.city.place_kind) + 1, len(self.places), position_type)
        at[self.places] = np.arange(len(self.places))
        everyone, inhabitants = model.simulation.engine.people, np.diff(self.city.district_bounds)
        state = everyone.state
        infected = (state > State.SUSCEPTIBLE.value) & (state < State.DEAD.value)
        now, ever = (
            self.city.count_by_district(own) / inhabitants for own in (infected, everyone.infections)
        )
        return {
            "where": at[where],
            "by": at[lines],
            "look": _LOOK_OF_STATE[state[self.people]],
            "admitted": np.ceil(100 * admitted(model, self.places)).astype(np.uint8),
            "infected": now.astype(np.float32),
            "ever": ever.astype(np.float32),
        }
