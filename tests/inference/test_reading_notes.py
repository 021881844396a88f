from abm.inference.reading_notes import renamed, without_false_unused
from abm.tables.questions import listed
from abm.translation import msg
from tests.support.translation import stays_english


def test_a_corrected_note_is_still_a_whole_message():
    read = msg("{column!r} is {series}.", column="ingresos", series="new_cases")
    unused = msg("Not used: {columns}.", columns=listed(["a", "ingresos", "b", "c"], 3))
    notes = without_false_unused([renamed(read, ["new_cases"], "admissions"), unused])
    assert notes == ["'ingresos' is admissions.", "Not used: a, b and 1 more."]
    assert stays_english(notes) == []
