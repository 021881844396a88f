"""A page can put a reader's questions in any language, and have them answered by choosing."""

import copy
import pickle
from pathlib import Path

import pytest

import abm
from abm.city.census import read_with_notes
from abm.inference.observations import observe
from abm.tables.questions import MOST_ANSWERS, Answer, Guess, Question, question_in
from abm.tables.table import Doubt
from abm.translation import Message, msg
from tests.support.suggestions import by_first_answers, offered, outcome
from tests.support.translation import stays_english

pytestmark = pytest.mark.usefixtures("elsewhere")
COPIES = [copy.copy, copy.deepcopy, lambda own: pickle.loads(pickle.dumps(own))]
CURVE = (3, 19, 47, 22, 5)


def written(text):
    Path("t.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return "t.csv"


def daily(header, row="{day},{new}", step=1):
    rows = (row.format(day=f"2020-03-{1 + step * at:02}", new=new, at=at) for at, new in enumerate(CURVE))
    return "|".join([header, *rows])


def asked(text):
    with pytest.raises(Question) as raised:
        abm.read_cases(written(text))
    return raised.value


def of_places(count):
    rows = (daily("", f"{{day}},Villa {at},{{new}}{at}") for at in range(count))
    return "date,place,new_cases" + "".join(rows)


def test_every_place_is_an_answer_though_the_text_names_only_the_first():
    question = asked(of_places(12))
    assert "Villa 11" not in str(question)
    assert question.answers[11] == Answer("Villa 11", (("--where", "place=Villa 11"),))
    assert question.answers[12].options == (("--repeated", "sum"),)


def test_of_very_many_places_some_are_dropped_but_not_their_sum():
    question = asked(of_places(MOST_ANSWERS + 20))
    assert (len(question.answers), question.answers[-1].options) == (MOST_ANSWERS, (("--repeated", "sum"),))


@pytest.mark.parametrize("copied", COPIES)
def test_a_copy_of_a_question_or_a_note_can_still_be_answered_and_translated(copied):
    question = asked("date,new_cases|01/02/2020,3|01/03/2020,9|02/03/2020,4")
    assert question.answers[0].label == "The day comes first: 01/02/2020 is 1 February"
    doubt = Doubt.of(msg("It is odd."), question.asks, question.answers, msg("Mend it."))
    for own in (question, doubt):
        again = copied(own)
        assert (type(again), str(again), again.asks, again.answers) == (
            type(own),
            str(own),
            own.asks,
            own.answers,
        )
        assert all(isinstance(one, Message) for one in (str(again), again.asks, again.answers[0].label))
    assert (copied(Doubt("Odd.")).asks, copied(Doubt("Odd.")).answers) == ("", ())


def test_a_question_is_found_behind_an_error_that_restates_it():
    question = asked(of_places(2))
    assert question_in(outcome("inspect", "t.csv")).answers == question.answers
    assert question_in(outcome("inspect", written("date,cases"))) is None


@pytest.mark.parametrize(
    ("command", "text", "first"),
    [
        ("inspect", daily("date,zzz"), "--series new_cases=zzz"),
        ("inspect --as cases", daily("step,new_cases", "{at},{new}"), "--date-column step"),
        ("inspect", daily("onset,report,new_cases", "{day},{day},{new}"), "--date-column onset"),
        ("inspect", "date,new_cases|2020-03-01,1.234|2020-03-02,2.345|2020-03-03,1.111", "--decimal point"),
        ("inspect", "date,cases|2020-03-01,1|2020-03-02,5|2020-03-03,9", "--counts new"),
        ("inspect", daily("date,new_cases") + "|2020-03-05,8", "--repeated sum"),
        ("inspect", daily("date,new_cases") + "|2020-13-45,8|2020-03-06,2", "--where date!=2020-13-45"),
        ("inspect", "date,new_cases|2020-01-01,3|2020-02-01,9|2020-03-01,4", "--column first_day=date"),
        ("inspect", "year,week,new_cases|2021,1,3|2021,2,9|2021,3,4|2026,1,2", "--column epi_week=week"),
        ("city --districts", "name,a,b|Alta,310,52|Baja,170,31", "--column population=a"),
        ("city --districts", "name,population|Alta,310|Baja,170|Honda,0", "--where name!=Honda"),
        (
            "city --districts",
            "name,population,poverty rank|Alta,310,1|Baja,170,2",
            "--column deprivation=poverty rank",
        ),
        (
            "city --districts",
            "name,population,household size|Alta,310,3|Baja,170,90",
            "--column household_size=none",
        ),
        ("city --ages", "age,a,b,c|0-29,310,5,7|30-59,200,4,8|60+,90,3,2", "--column count=a"),
        ("city --ages", "age,men,women|0-29,310,|30-59,200,|60+,90,", "--column count=men"),
        (
            "city --households",
            "key,n1|" + "|".join(f"k{int(at**0.7)},{1 + at % 5}" for at in range(120)),
            "--column household=key",
        ),
    ],
)
def test_every_answer_to_a_question_leads_on_to_a_reading(command, text, first):
    words = [*command.split(), written(text)]
    ways = offered(question_in(outcome(*words)))
    assert " ".join(ways[0]) == first
    for way in ways:
        assert by_first_answers(*words, *way)


@pytest.mark.parametrize(
    ("kind", "text", "first"),
    [
        ("cases", daily("date,new_cases", step=7), "--column first_day=date"),
        ("districts", "name,population,poverty|Alta,310,0.1|Baja,170,0.7", "--column wealth=poverty"),
        (
            "districts",
            "name,population,index,lat,lon|Alta,310,4,1,2|Baja,170,7,2,3",
            "--column deprivation=index",
        ),
    ],
)
def test_a_note_of_a_guess_has_answers_that_overrule_it(kind, text, first):
    path = written(text)
    notes = abm.read_cases(path).notes if kind == "cases" else read_with_notes({kind: path})[1][0][1]
    (guess,) = (own for own in notes if isinstance(own, Guess))
    (way,) = offered(guess)
    assert (" ".join(way), stays_english(notes)) == (first, [])
    assert outcome("inspect", path, "--as", kind, *way) != outcome("inspect", path, "--as", kind)


def test_calibration_takes_every_answer_about_a_column_that_is_not_recognized():
    scenario = abm.load_scenario({"start": "2020-02-20"})
    for own in asked(daily("date,zzz")).answers:
        ((_, value),) = own.options
        assert observe("t.csv", dict([value.split("=")]), scenario, None, None, {"counts": "new"}).series
