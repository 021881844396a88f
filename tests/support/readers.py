"""Watches what the readers of tables and maps say."""

from contextlib import contextmanager

from abm.tables.questions import Guess, Question
from abm.tables.table import Table
from abm.translation import Message
from tests.support.suggestions import offered


@contextmanager
def notes_and_questions_checked(monkeypatch):
    """Each note must be a message, and each question and guess fit for a page."""
    tables, questions, new_table, new_question = [], [], Table.__init__, Question.__init__

    def opened(table, *arguments, **named):
        new_table(table, *arguments, **named)
        tables.append(table.notes)

    def asked(question, *arguments):
        new_question(question, *arguments)
        questions.append(question)

    monkeypatch.setattr(Table, "__init__", opened)
    monkeypatch.setattr(Question, "__init__", asked)
    yield
    notes = {note for own in tables for note in own}
    assert [own for own in notes if not isinstance(own, Message)] == []
    assert [own for own in notes if " --" in own and not isinstance(own, Guess)] == []
    for own in (*questions, *(one for one in notes if getattr(one, "answers", ()))):
        offered(own)
