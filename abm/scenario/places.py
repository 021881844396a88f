"""Settings of each kind of place: how large, how airy and how close people come in it."""

from typing import Any

from pydantic import model_validator

from abm.scenario.fields import ASSUMED, TUNED, Number, Section, Whole, setting

CLOSED_KINDS = ("workplace", "school", "shop", "leisure", "hospital")


class _Place(Section):
    contact: Number = setting(
        ...,
        "Factor on all transmission here, for how near, loud and long meetings are.",
        0,
        1000,
        source=TUNED,
        live=True,
    )


class _Indoors(_Place):
    floor_m2_per_person: Number = setting(
        ...,
        "Floor area for each inhabitant, worker, pupil, rider or regular customer, in a city of the usual "
        "density and number of closed places. For houses it holds at 3.2 people; area goes with the root "
        "of size.",
        0.01,
        10_000,
        unit="m²",
        source=ASSUMED,
    )
    ceiling_m: Number = setting(..., "Height of the ceiling.", 1.5, 50, unit="m", source=ASSUMED)
    air_changes_per_hour: Number = setting(
        ...,
        "Ventilation.",
        0.01,
        1000,
        unit="per hour",
        source="US means: homes (Du 2012), classrooms (Batterman 2017), businesses (Bennett 2012); "
        "hospitals and transport assumed",
        live=True,
    )


# untranslated: the reference manual
def _room_size() -> Any:
    description = (
        "Most people who share a room (team, class, line, part of a park), staff of shops and schools apart."
    )
    return setting(..., description, 1, 50_000_000, unit="people", source=ASSUMED)


class HouseSettings(_Indoors):
    """Houses."""


class ClosedPlaceSettings(_Indoors):
    """One kind of closed place."""

    places: Number = setting(
        ..., "This kind's part of the closed places, relative to the other kinds.", 0, 1e9, source=ASSUMED
    )
    jobs: Number = setting(
        ..., "This kind's part of the jobs, relative to the other kinds.", 0, 1e9, source=ASSUMED
    )
    room_size: Whole = _room_size()


class OpenPlaceSettings(_Place):
    """Parks, squares and streets."""

    room_size: Whole = _room_size()


class VisitSettings(_Place):
    """Gatherings in houses. They have the floor and the air of a house."""

    families: Whole = setting(
        ...,
        "Families in a circle, which visit each other; with 0 there are no visits.",
        0,
        200,
        source=ASSUMED,
    )


class TransitSettings(_Indoors):
    """Public transport. A line stands for the vehicles that its regular riders share."""

    room_size: Whole = _room_size()
    minutes: Number = setting(
        ..., "Length of a ride.", 1, 180, unit="minutes", source="Bogota's travel survey of 2019"
    )


_CLOSED = (
    "places",
    "jobs",
    "room_size",
    "floor_m2_per_person",
    "ceiling_m",
    "air_changes_per_hour",
    "contact",
)
_DEFAULTS: dict[str, dict[str, float]] = {
    "house": {"floor_m2_per_person": 18, "ceiling_m": 2.5, "air_changes_per_hour": 0.73, "contact": 0.75},
    "workplace": dict(zip(_CLOSED, (50, 66, 20, 8, 3.0, 1.6, 2.0), strict=True)),
    "school": dict(zip(_CLOSED, (4, 4, 30, 4, 3.0, 2.0, 1.85), strict=True)),
    "shop": dict(zip(_CLOSED, (26, 16, 400, 1.5, 3.5, 1.6, 1.55), strict=True)),
    "leisure": dict(zip(_CLOSED, (19, 9, 200, 1.0, 3.0, 1.6, 5.4), strict=True)),
    "hospital": dict(zip(_CLOSED, (1, 5, 20, 10, 3.0, 6.0, 2.6), strict=True)),
    "open": {"room_size": 1000, "contact": 28.0},
    "visit": {"families": 20, "contact": 2.3},
    "transit": {
        **{"room_size": 200, "floor_m2_per_person": 0.25, "ceiling_m": 2.2, "air_changes_per_hour": 10.0},
        **{"minutes": 45, "contact": 0.19},
    },
}


class PlacesSettings(Section):
    """The kinds of place."""

    density_elasticity: Number = setting(
        0.15,
        "Indoor floor area goes with land per person to this power, so a denser city is more crowded.",
        0,
        1,
        source=ASSUMED,
    )
    house: HouseSettings
    workplace: ClosedPlaceSettings
    school: ClosedPlaceSettings
    shop: ClosedPlaceSettings
    leisure: ClosedPlaceSettings
    hospital: ClosedPlaceSettings
    open: OpenPlaceSettings
    visit: VisitSettings
    transit: TransitSettings

    @model_validator(mode="wrap")
    @classmethod
    def _fill_in_each_kind(cls, data: Any, validate: Any) -> Any:
        if not isinstance(data, dict):
            return validate(data)
        given = {kind: data.get(kind, {}) for kind in _DEFAULTS}
        filled = {k: {**_DEFAULTS[k], **own} if isinstance(own, dict) else own for k, own in given.items()}
        places = validate({**data, **filled})
        for kind, own in given.items():
            if isinstance(own, dict):
                getattr(places, kind).model_fields_set.intersection_update(own)
        return places

    def closed(self) -> dict[str, ClosedPlaceSettings]:
        """The settings of each kind of closed place, by name."""
        return {kind: getattr(self, kind) for kind in CLOSED_KINDS}
