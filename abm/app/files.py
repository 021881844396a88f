"""What goes up from the browser, and down to it."""

import base64
import io
import re
import tempfile
import zipfile
from pathlib import Path

from abm.app.session import Session
from abm.errors import InputError
from abm.reports.saving import save_results
from abm.results.storage import new_folder
from abm.scenario.files import MAX_SCENARIO_MB, parse_toml, read_scenario
from abm.scenario.settings import Scenario
from abm.text import decode


def uploaded(name: str, content: str) -> Scenario:
    """The scenario in a file's content, in base 64. Neither that nor its name is taken for a path."""
    label = Path(re.sub(r"[\\/\0]", "_", name[-200:]))
    raw = base64.b64decode(content)
    if len(raw) > MAX_SCENARIO_MB * 1_000_000:
        raise InputError(f"{label} is larger than the limit of {MAX_SCENARIO_MB} MB. Is it the right file?")
    settings = parse_toml(decode(raw, label), label)
    if not settings:
        raise InputError(f"{label} holds no settings.")
    try:
        return read_scenario({"name": label.stem, **settings})
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def results_zip(session: Session, out: Path | None) -> bytes:
    """A run folder as `abm run` writes it. With `out`, it is also kept in a new folder there."""
    packed = io.BytesIO()
    with (
        tempfile.TemporaryDirectory() as aside,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        folder = new_folder(out / "run") if out else Path(aside)
        save_results(session.results(), folder)
        for path in sorted(folder.iterdir()):
            archive.write(path, path.name)
    return packed.getvalue()
