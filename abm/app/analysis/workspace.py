"""An analysis's folder: the analyst's files, what they entered, and the results."""

import hashlib
import json
import re
import secrets
import unicodedata
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from abm.errors import InputError
from abm.results.storage import json_writer, write_together
from abm.tables.questions import Answer
from abm.translation import msg
from abm.translation.stored import revived

MOST_MB = 200
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".json", ".parquet", ".zip", ".gz")
ENDINGS = {
    "map": (".geojson", ".json", ".gpkg", ".zip"),
    "districts": _TABLES,
    "ages": _TABLES,
    "households": _TABLES,
    "scenario": (".toml",),
    "counts": _TABLES,
}
"""By what a file is for."""
_STATE = ".analysis.json"
_OF_A_ROLE = ("--column", "--series")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
"""Windows takes these names for no files."""


def new_token() -> str:
    """The name of an analysis. Whoever knows it can open the analysis, so it cannot be guessed."""
    return secrets.token_hex(12)


def is_token(text: str) -> bool:
    """So that it is safe as a folder's name."""
    return re.fullmatch(r"[0-9a-f]{24}", text) is not None


def stage_of(role: str) -> str:
    """The step that reads such a file."""
    return "data" if role == "counts" else "city"


class Workspace:
    """Its folder is made only when there is something to keep.

    Attributes:
        forms: By page, the text of each field as it was entered.
        files: By role, the `name` of a file in the folder and its `digest`.
        answers: By step, the analyst's answers to the readers' questions, in order.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        state: dict[str, Any] = {}
        if (folder / _STATE).is_file():
            state = revived(json.loads((folder / _STATE).read_text(encoding="utf-8")))
        self.forms: dict[str, dict[str, str]] = state.get("forms", {})
        self.files: dict[str, dict[str, str]] = state.get("files", {})
        self.answers = {
            step: [Answer(label, tuple(map(tuple, options))) for label, options in own]
            for step, own in state.get("answers", {}).items()
        }

    def save(self) -> None:
        """Whole, or not at all."""
        self.folder.mkdir(parents=True, exist_ok=True)
        state = {"forms": self.forms, "files": self.files, "answers": self.answers}
        write_together(self.folder, {_STATE: json_writer(state)}, keep=False)

    def options(self, step: str) -> list[str]:
        """Those that the answers add to a command. A later answer on the same thing replaces an earlier."""
        chosen = {}
        for flag, value in (own for answer in self.answers.get(step, ()) for own in answer.options):
            about = value if flag == "--where" else value.partition("=")[0] * (flag in (*_OF_A_ROLE, "--set"))
            chosen[flag, about] = flag, value
        return [word for own in chosen.values() for word in own]

    def keep(self, role: str, name: str, received: Path, digest: str) -> None:
        """Take up a file that has arrived whole. Answers about the one before it no longer hold."""
        self.remove(role)
        stem, dot, ending = name.partition(".")
        others = {own["name"].casefold(): own["digest"] for own in self.files.values()}
        if others.get(name.casefold(), digest) != digest:
            name = f"{stem}-{role}{dot}{ending}"
        received.replace(self.folder / name)
        self.files[role] = {"name": name, "digest": digest}
        self.save()

    def remove(self, role: str) -> None:
        """Forget a file. The analyst has the original."""
        self.answers.pop(stage_of(role), None)
        if (old := self.files.pop(role, None)) and old not in self.files.values():
            (self.folder / old["name"]).unlink(missing_ok=True)


def safe_name(name: str, role: str) -> str:
    """One that is no path, option or hidden file. Readers take hints from it, so its words stay."""
    name = unicodedata.normalize("NFC", re.split(r"[\\/]", name)[-1])
    ending = next((own for own in ENDINGS[role] if name.lower().endswith(own)), None)
    if ending is None:
        problem = msg(
            "{file} is not a kind of file that goes here. These are: {endings}.",
            file=name[:80],
            endings=" ".join(ENDINGS[role]),
        )
        zipped = msg("Put all the files of a Shapefile into one zip.")
        raise InputError(problem + (" " + zipped) * (role == "map"))
    stem = re.sub(r"[^\w.-]+", "_", name[: -len(ending)]).strip("._-")[:50] or role
    return "_" * bool(_DEVICES.match(stem)) + stem + ending


def too_large(name: str) -> str:
    """The refusal."""
    return msg("{file} is larger than the limit of {most} MB, and was not loaded.", file=name, most=MOST_MB)


async def receive(chunks: AsyncIterator[bytes], folder: Path, name: str) -> tuple[Path, str]:
    """Write an upload aside, and give its path and digest. One that fails or is too large leaves nothing."""
    folder.mkdir(parents=True, exist_ok=True)
    path, digest, size = folder / f".upload-{secrets.token_hex(4)}", hashlib.sha256(), 0
    try:
        with path.open("wb") as file:
            async for chunk in chunks:
                if (size := size + len(chunk)) > MOST_MB * 1_000_000:
                    raise InputError(too_large(name))
                file.write(chunk)
                digest.update(chunk)
    except BaseException:
        with suppress(OSError):
            path.unlink()
            folder.rmdir()  # Only if it is empty.
        raise
    return path, digest.hexdigest()
