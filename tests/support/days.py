"""Steps through a run, and tells where people were."""

import abm
from tests.support.scenarios import places_by_period, small

NO_VIRUS = {"disease.initial_infections": 0, "days": 14}


def each_day(*settings):
    model = abm.CityModel(small(*settings))
    while model.running:
        model.step()
        yield model, places_by_period(model)


def beside_no_rule(*settings):
    """With no virus, a twin model shows where each person would have been."""
    for (model, ruled), (_, free) in zip(each_day(NO_VIRUS, *settings), each_day(NO_VIRUS), strict=True):
        assert ((ruled == free) | (ruled == "house")).all(), "a rule can only send people home"
        yield model, ruled, free


def is_out(model, kinds):
    return (kinds != "house").any(axis=0) & ~model.columns.in_state("hospitalized", "dead")
