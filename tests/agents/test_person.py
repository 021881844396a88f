import pytest

import abm
from tests.support.scenarios import DAYTIME, rule, small

MONDAY = {"start": "2020-03-02", "disease.initial_infections": 0}


def first(model, job):
    return next(person for person in model.people if person.job == job)


def day_of(person):
    return [person.place_at(period).kind for period in DAYTIME]


def test_a_pupil_moves_between_home_and_school():
    model = abm.CityModel(small(MONDAY))
    pupil = first(model, "pupil")
    assert pupil.place == pupil.family.house
    model.step()
    assert pupil.place == pupil.regular_places["work"]
    assert (pupil.place.kind, pupil.place.setting) == ("school", "closed")
    model.period = "night"
    assert pupil.place == pupil.family.house
    for _ in range(5):
        model.step()
    assert "school" not in day_of(pupil)  # It is Saturday.


def test_a_person_can_be_sent_somewhere_for_one_day_unless_a_rule_bars_it():
    for settings, morning in [({}, "open"), (rule("open_places"), "house")]:
        model = abm.CityModel(small(MONDAY, settings))
        pupil = first(model, "pupil")
        pupil.move("open", "morning")
        model.step()
        assert day_of(pupil)[:2] == [morning, "school"]
        model.step()
        assert pupil.place.kind == "school"


def test_a_family_stays_home_for_the_days_that_it_resolved():
    model = abm.CityModel(small(MONDAY))
    family = first(model, "pupil").family
    family.stay_home(2)
    at_home = []
    for _ in range(3):
        model.step()
        at_home.append(all(day_of(member) == ["house"] * 4 for member in family.members))
    assert at_home == [True, True, False]


def test_infecting_people_by_hand_starts_an_epidemic():
    model = abm.CityModel(small(MONDAY))
    model.step()
    for index in range(0, 2000, 100):
        model.person(index).state = "exposed"
    table = model.run().daily
    assert table["infections_imported"][:3].tolist() == [0, 20, 0]
    assert table["new_infections"].sum() > 500
    assert model.person(100).infected_day == 1


def test_curing_everyone_by_hand_ends_it():
    model = abm.CityModel(small())
    for _ in range(10):
        model.step()
    model.people.select(lambda person: person.state not in ("susceptible", "dead")).set("state", "recovered")
    results = model.run(line_list=True)
    assert results.daily["new_infections"][10:].sum() == 0
    assert results.infections["onset_day"].count() == results.daily["new_symptomatic"].sum()


def test_job_and_defiance_decide_whom_a_rule_binds():
    model = abm.CityModel(small(MONDAY, rule("essential_only", compliance=0.9)))
    bound, promoted, defiant = model.people.select(
        lambda person: person.job == "ordinary" and person.regular_places["work"].kind == "workplace"
    )[:3]
    bound.defiance, promoted.defiance, defiant.defiance = 0, 0, 0.95
    promoted.job = "essential"
    model.step()
    assert [person.place.kind for person in (bound, promoted, defiant)] == ["house", "workplace", "workplace"]


def test_making_everyone_old_raises_deaths():
    young, old = abm.CityModel(small()), abm.CityModel(small())
    old.people.set("age", 85)
    assert old.run().outcomes["deaths"][0] > 5 * young.run().outcomes["deaths"][0] + 20


def test_patients_are_in_a_hospital_and_the_dead_nowhere():
    model = abm.CityModel(small({"disease.severity": 50, "days": 45}))
    model.run()
    assert {person.place.kind for person in model.people if person.state == "hospitalized"} == {"hospital"}
    assert {person.place for person in model.people if person.state == "dead"} == {None}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("state", "symptomatic"),
        ("state", "ill"),
        ("age", 100),
        ("age", -1),
        ("defiance", 2),
        ("job", "remote"),
    ],
)
def test_an_impossible_value_is_refused(name, value):
    with pytest.raises(abm.InputError):
        setattr(first(abm.CityModel(small(MONDAY)), "pupil"), name, value)


def test_a_firm_that_shuts_keeps_its_staff_at_home():
    model = abm.CityModel(small(MONDAY))
    shut, other = model.firms[:2]
    shut.capacity = 0
    model.step()
    assert (shut.is_open, other.is_open) == (False, True)
    assert {person.place.kind for person in shut.employees} == {"house"}
    assert {person.place for person in other.employees} == {other.place}


def test_an_organization_acts_daily_until_it_is_removed():
    class Clerk(abm.StateOrganization):
        def step(self):
            days.append(self.model.day)

    days = []
    model = abm.CityModel(small())
    clerk = Clerk(model)
    model.step()
    model.step()
    clerk.remove()
    model.step()
    assert days == [0, 1]
    assert clerk not in model.agents
