"""Steps through a run, and tells where people were."""

import abm
from tests.support.scenarios import places_by_period, small, under

NO_VIRUS = {"disease.initial_infections": 0, "days": 14}
NOTHING_MADE_UP = under("behavior", made_up_shopping=0, made_up_visits=0, made_up_outdoors=0)
NO_OUTINGS = under("behavior", shop_visits=0, leisure_visits=0, open_visits=0, house_visits=0)


def each_day(*settings):
    model = abm.CityModel(small(*settings))
    while model.running:
        model.step()
        yield model, places_by_period(model)


def with_made_up_trips(*settings):
    """With no virus, a twin model shows where each person would have been."""
    town = {
        key: own
        for given in settings
        for key, own in given.items()
        if key.startswith(("city.", "people.", "deprivation."))
    }
    for (model, ruled), (_, free) in zip(
        each_day(NO_VIRUS, *settings), each_day(NO_VIRUS, town), strict=True
    ):
        yield model, ruled, free


def beside_no_rule(*settings):
    """The same for people who make up for nothing, which shows what a rule itself does."""
    for model, ruled, free in with_made_up_trips(NOTHING_MADE_UP, *settings):
        assert ((ruled == free) | (ruled == "house")).all(), "a rule can only send people home"
        yield model, ruled, free


def is_out(model, kinds):
    return (kinds != "house").any(axis=0) & ~model.columns.in_state("hospitalized", "dead")
