"""What a step's commands said, as their process writes it and the pages read it."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from abm.results.storage import json_writer, write_together
from abm.tables.questions import Answer
from abm.translation.stored import revived

_FOLDER = ".steps"


class Note(NamedTuple):
    """What a command said. `kind` is read, warning or error. `answers` would settle or overrule it."""

    kind: str
    text: str
    answers: tuple[Answer, ...] = ()


class Record(NamedTuple):
    """Of a step that has ended. `found` is what a look at the counts saw."""

    succeeded: bool
    notes: list[Note]
    found: dict[str, Any]


def file_of(folder: Path, key: str, ending: str = "json") -> Path:
    """A step's record; or its `progress`, its `commands` or its `log`."""
    return folder / _FOLDER / f"{key}.{ending}"


def write_record(folder: Path, key: str, succeeded: bool, notes: Iterable[Note], **found: Any) -> None:
    """Whole, or not at all."""
    path = file_of(folder, key)
    content = {"succeeded": succeeded, "notes": list(notes), "found": found}
    write_together(path.parent, {path.name: json_writer(content)}, keep=False)


def read_record(folder: Path, key: str) -> Record | None:
    """None if the step has not ended."""
    try:
        content = revived(json.loads(file_of(folder, key).read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return None
    notes = [
        Note(kind, text, tuple(Answer(label, tuple(map(tuple, options))) for label, options in answers))
        for kind, text, answers in content["notes"]
    ]
    return Record(content["succeeded"], notes, content["found"])
