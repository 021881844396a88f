import pytest

from tests.support.readers import notes_and_questions_checked


@pytest.fixture(autouse=True)
def readers_speak_any_language():
    with pytest.MonkeyPatch.context() as patch, notes_and_questions_checked(patch):
        yield
