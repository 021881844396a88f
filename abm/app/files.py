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
from abm.translation import language, msg

_TABLES_AND_MAPS = {
    *(".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".dbf"),
    *(".geojson", ".json", ".shp", ".gpkg", ".kml", ".kmz", ".zip", ".gz"),
}
_THEIR_FIRST_BYTES = (b"PK\3\4", b"\xd0\xcf\x11\xe0", b"SQLite", b"PAR1", b"{")


def uploaded(name: str, content: str, is_served: bool = False) -> Scenario:
    """The scenario in a file's content, in base 64. Neither that nor its name is taken for a path."""
    label = Path(re.sub(r"[\\/\0]", "_", name[-200:]))
    raw = base64.b64decode(content)
    if _is_table_or_map(label, raw):
        what = msg("{file} is a table or a map, and this button takes only scenarios.", file=label)
        if is_served:
            raise InputError(what + " " + msg("To use your own data, press “Analyze my city”."))
        raise InputError(what + " " + msg("To use your own data, run abm app and press “Analyze my city”."))
    if len(raw) > MAX_SCENARIO_MB * 1_000_000:
        raise InputError(
            msg(
                "{file} is larger than the limit of {limit} MB. Is it the right file?",
                file=label,
                limit=MAX_SCENARIO_MB,
            )
        )
    settings = parse_toml(decode(raw, label), label)
    if not settings:
        raise InputError(msg("{file} holds no settings.", file=label))
    try:
        return read_scenario({"name": label.stem, **settings})
    except InputError as error:
        raise InputError(f"{label}: " + str(error)) from None


def _is_table_or_map(label: Path, raw: bytes) -> bool:
    """By its name, by how it begins, or by rows of cells where a scenario would have settings."""
    if label.suffix.lower() in _TABLES_AND_MAPS or raw.startswith(_THEIR_FIRST_BYTES):
        return True
    lines = [own.strip() for own in raw[:5000].replace(b"\0", b"").splitlines()]
    rows = [own for own in lines if own and not own.startswith(b"#")]
    with_cells = sum(bool(re.search(rb"[,;\t|]", own)) for own in rows)
    return with_cells > max(len(rows) / 2, 1) and not any(b"=" in own for own in rows)


def results_zip(session: Session, out: Path | None) -> bytes:
    """A run folder as `abm run` writes it, with its report in the reader's language.

    With `out`, it is also kept in a new folder there.
    """
    packed = io.BytesIO()
    with (
        tempfile.TemporaryDirectory() as aside,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        folder = new_folder(out / "run") if out else Path(aside)
        save_results(session.results_beside_no_rule(), folder, language=language())
        for path in sorted(own for own in folder.rglob("*") if own.is_file()):
            archive.write(path, path.relative_to(folder))
    return packed.getvalue()
