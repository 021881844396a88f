import ast
import re
import subprocess
import sys
from itertools import islice
from pathlib import Path

import networkx as nx
import pytest

import abm

PACKAGE = Path(abm.__file__).parent
ROWS = [
    ["__main__"],
    ["cli"],
    ["__init__"],
    ["app"],
    ["reports"],
    ["inference"],
    ["experiments", "surveillance"],
    ["execution"],
    ["model"],
    ["agents", "checkpoints"],
    ["simulation"],
    ["policy", "comparison"],
    ["engine"],
    ["city", "results"],
    ["scenario", "kernels", "tables"],
    ["text", "arguments", "state"],
    ["errors", "version"],
    ["translation"],
]
ROW_OF = {part: row for row, parts in enumerate(ROWS) for part in parts}
FILES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
MESAS_OWN = ("abm.agents.base", "abm.model")
"""An agent refers to its model, and says so for typing."""


def imported(source):
    """Every module that code names: within functions too, and for typing only."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in names)


@pytest.fixture(scope="module")
def imports():
    stub = (PACKAGE / "__init__.pyi").read_text(encoding="utf-8").replace("from .", "from abm.")
    sources = {name: path.read_text(encoding="utf-8") for name, path in FILES.items()} | {"abm": stub}
    return {(name, own) for name, source in sources.items() for own in imported(source)}


def test_imports_for_typing_and_within_functions_are_counted():
    source = "if TYPE_CHECKING:\n from abm.model import CityModel\ndef f():\n from abm.city import build"
    assert set(imported(source)) == {"abm.model", "abm.city.build"}


def test_a_part_imports_only_from_rows_below_its_own(imports):
    for name, module in imports - {MESAS_OWN}:
        part, other = ([*own.split("."), "__init__"][1] for own in (name, module))
        if module in FILES and other != part:
            assert ROW_OF[other] > ROW_OF[part], f"{name} imports {module}"


def test_no_files_import_each_other_in_a_circle_but_for_an_agents_model(imports):
    assert list(islice(nx.simple_cycles(nx.DiGraph(list(imports - {MESAS_OWN}))), 3)) == []
    assert not nx.is_directed_acyclic_graph(nx.DiGraph(list(imports)))


def test_nothing_can_unpickle_a_users_file(imports):
    assert not {module for _, module in imports} & {"pickle", "marshal", "shelve"}


def test_no_file_imports_anothers_private_name():
    for name, path in FILES.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not [own.name for own in node.names if re.match("_[^_]", own.name)], name


def test_every_public_name_exists_and_is_described():
    assert all(getattr(abm, name).__doc__ for name in abm.__all__)


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, abm.cli; print({'mesa', 'numba', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
