"""Saving a command's result. It exists nowhere else, so if its folder fails, another is found."""

import tempfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import typer

from abm.cli.terminal import complain, say
from abm.errors import InputError
from abm.translation import msg

if TYPE_CHECKING:
    from abm.reports.saving import Saved


class Written(NamedTuple):
    """Where a result is, and what kept it out of the folder that was asked for, if anything did."""

    folder: Path
    fault: str = ""

    def announce(self) -> None:
        """Print the command's last lines. After a fault, end it with status 1."""
        if self.fault:
            complain("Error", self.fault)
        if (report := self.folder / "report.html").exists():
            say(msg("Report: {path}", path=report.resolve()))
        if self.fault:
            raise typer.Exit(1)


def save(
    result: "Saved",
    folder: Path,
    overwrite: bool,
    adding: Path | None = None,
    replacing: Collection[str] = (),
) -> Written:
    """Write the result into the folder, or else beside it, or else among the temporary files."""
    from abm.reports.saving import save_folder
    from abm.results.replacement import NotReplacedError
    from abm.results.storage import NotWrittenError

    try:
        return Written(save_folder(result, folder, overwrite, adding, replacing).parent)
    except NotReplacedError as error:
        return Written(error.kept or folder, str(error))
    except NotWrittenError as error:
        spare = _save_elsewhere(result, folder, error)
        return Written(spare, msg("{error} The new result is in {folder}", error=error, folder=spare))
    except InputError as error:  # Such as a folder that another command has taken since the start.
        spare = _save_elsewhere(result, folder, error)
        complain("Warning", msg("{error} This time, the result is in {folder}", error=error, folder=spare))
        return Written(spare)


def _save_elsewhere(result: "Saved", folder: Path, fault: Exception) -> Path:
    from abm.reports.saving import save_folder
    from abm.results.storage import new_folder

    beside = folder.resolve()
    for make in (lambda: new_folder(beside), lambda: Path(tempfile.mkdtemp(prefix=f"abm-{beside.name}-"))):
        with suppress(InputError, OSError):
            spare = make()
            try:
                return save_folder(result, spare, overwrite=False).parent
            finally:
                with suppress(OSError):  # Only if it is empty.
                    spare.rmdir()
    raise fault
