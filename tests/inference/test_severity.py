"""Serosurveys, and what is believed of the severity with and without them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abm
from abm.inference.serosurveys import read_serosurveys
from abm.inference.severity import Severity
from tests.support.scenarios import small

TOWN = small()
INFECTED = np.full(100, 0.05)


def shares(infected, *surveys, scenario=TOWN):
    """The 95 % interval of the share infected, and its median."""
    severity = Severity(scenario, "deaths", read_serosurveys(surveys, scenario))
    return infected[-1] / np.exp([severity.shift_at(own, infected) for own in (0.975, 0.5, 0.025)])


@pytest.mark.parametrize(
    "given", ["2020-05-01=0.07,0.05,0.09", ["2020-05-01= 7%, 5 %,9%"], {"2020-05-01": (0.07, 0.05, 0.09)}]
)
def test_a_survey_is_read_alike_however_it_is_written(given):
    assert read_serosurveys(given, TOWN)[0] == pytest.approx((61, 0.07, 0.1717), abs=0.001)


@given(st.text("0123456789.,-=% naif", max_size=16))
def test_any_text_is_a_survey_or_draws_a_clear_error(text):
    try:
        (survey,) = read_serosurveys(f"2020-05-01={text}", TOWN)
    except abm.InputError:
        return
    assert 0 < survey.share < 1
    assert 0 < survey.doubt < np.inf


def test_a_survey_settles_the_share_and_known_ages_narrow_it():
    low, middle, high = shares(INFECTED)
    assert low < 0.02 < 0.15 < high
    assert middle == pytest.approx(0.05, rel=0.02)
    assert shares(INFECTED, "2020-05-01=0.1,0.09,0.11") == pytest.approx([0.083, 0.1, 0.12], rel=0.08)
    assert shares(INFECTED, scenario=small({"city.age_pyramid": [1] * 8}))[2] < 0.75 * high


@given(st.floats(0.01, 5))
def test_no_severity_needs_more_people_than_the_city_has(infected):
    assert shares(np.full(100, infected))[2] < 1.01


@given(st.floats(-2, 1.5))
def test_a_factor_gives_the_shift_that_was_asked(shift):
    severity = Severity(TOWN, "deaths", ())
    assert severity.shift_of("deaths", severity.factor_for("deaths", shift)) == pytest.approx(shift, abs=0.02)


@given(st.floats(0.001, 0.9), st.floats(0.5, 0.95))
def test_a_survey_that_a_fit_has_stored_is_read_as_it_was(share, part):
    (survey,) = read_serosurveys({"2020-05-01": (share, share * part, share + (1 - share) * 0.05)}, TOWN)
    assert read_serosurveys(survey.as_text(TOWN), TOWN)[0] == pytest.approx(survey, rel=0.01)
