"""What the city's districts add to a question about the places of a file of counts."""

from collections.abc import Sequence

from abm.app.analysis.records import Note
from abm.tables.questions import Answer
from abm.tables.selection import key_of
from abm.translation import msg


def _district_chosen(answer: Answer, districts: Sequence[str]) -> tuple[str, str] | None:
    """The column and the value, if the answer keeps the rows of one of the districts."""
    if len(answer.options) != 1 or answer.options[0][0] != "--where":
        return None
    column, _, value = answer.options[0][1].partition("=")
    is_one = "," not in value and not column.endswith("!") and key_of(value) in map(key_of, districts)
    return (column, value) if is_one else None


def with_the_citys_districts(note: Note, districts: Sequence[str]) -> Note:
    """If several answers are districts of the city, a first one adds those up."""
    found = [own for answer in note.answers if (own := _district_chosen(answer, districts))]
    if len(found) < 2 or len({column for column, _ in found}) > 1:
        return note
    label = msg(
        "My city's districts, added up ({count} of its {districts})",
        count=len(found),
        districts=len(districts),
    )
    where = f"{found[0][0]}={','.join(value for _, value in found)}"
    return note._replace(answers=(Answer(label, (("--where", where),)), *note.answers))


def one_district_only(answers: Sequence[Answer], districts: Sequence[str]) -> list[Note]:
    """A warning, if the counts that were chosen are those of a single district."""
    return [
        Note(
            "warning",
            msg(
                "“{name}” is only one of your city's {count} districts, but its counts will be taken for "
                "those of the whole city. If that is wrong, take back the answer.",
                name=own[1],
                count=len(districts),
            ),
        )
        for answer in answers
        if len(districts) > 1 and (own := _district_chosen(answer, districts))
    ]
