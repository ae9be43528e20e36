"""Writes the facts of examples/typescript/imports.dl to $BACKOUT_FACTS, for a Python package.

usage: python3 imports.py FOLDER...      Each is a package's folder, and may be missing.

An import in a function counts, since that is how Python code hides a cycle. One under TYPE_CHECKING does not.
"""

import ast
import os
import sys
from pathlib import Path


def imports_in(node, kind="value"):
    if isinstance(node, (ast.Import, ast.ImportFrom)):
        yield node, kind
    is_for_types = isinstance(node, ast.If) and "TYPE_CHECKING" in ast.dump(node.test)
    for child in ast.iter_child_nodes(node):
        yield from imports_in(child, "type" if is_for_types and child in node.body else kind)


def file_of(module):
    return next((path for path in (module.with_suffix(".py"), module / "__init__.py") if path.is_file()), None)


def targets_of(node, path, package):
    """The package's files that an import names."""
    if isinstance(node, ast.Import):
        return {file_of(package.parent.joinpath(*alias.name.split("."))) for alias in node.names} - {None}
    start = path.parents[node.level - 1] if node.level > 0 else package.parent
    module = start.joinpath(*(node.module or "").split("."))
    return {file_of(module / alias.name) or file_of(module) for alias in node.names} - {None}


rows = [
    f"{path}\t{node.lineno}\t{target}\t{kind}\n"
    for package in map(Path, sys.argv[1:])
    for path in sorted(package.rglob("*.py"))
    for node, kind in imports_in(ast.parse(path.read_bytes(), str(path)))
    for target in sorted(targets_of(node, path, package))
]
folder = Path(os.environ["BACKOUT_FACTS"])
(folder / "imports.facts").write_text("".join(rows))
for empty in ("unresolved", "layer"):
    (folder / f"{empty}.facts").write_text("")
