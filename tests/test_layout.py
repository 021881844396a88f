import ast
import subprocess
import sys
from pathlib import Path

import abm

PACKAGE = Path(abm.__file__).parent
ROWS = [
    ["__init__", "__main__"],
    ["cli"],
    ["app"],
    ["reports"],
    ["experiments", "surveillance"],
    ["model"],
    ["checkpoints"],
    ["agents"],
    ["policy", "comparison"],
    ["engine"],
    ["city", "results"],
    ["scenario", "kernels", "tables"],
    ["text", "arguments"],
    ["errors", "version"],
]
ROW_OF = {part: row for row, parts in enumerate(ROWS) for part in parts}


def imports(node):
    """The modules that code imports when it runs."""
    if isinstance(node, ast.ImportFrom):
        yield node.module
    elif isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


def test_a_part_imports_only_from_rows_below_its_own():
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for module in imports(ast.parse(path.read_text(encoding="utf-8"))):
            assert module not in ("pickle", "marshal", "shelve")
            if module.startswith("abm.") and (other := module.split(".")[1]) != part:
                assert ROW_OF[other] > ROW_OF[part], f"{path} imports {module}"


def test_every_public_name_exists_and_is_described():
    assert all(getattr(abm, name).__doc__ for name in abm.__all__)


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, abm.cli; print({'mesa', 'numba', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
