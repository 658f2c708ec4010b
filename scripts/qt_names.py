"""Finding, without running it, the names that some source takes from Qt and QGIS."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from link_package import CHECKOUT


class Use(NamedTuple):
    """`parts` is a name that was imported from `module`, and the attributes that are taken of it."""

    place: str
    module: str
    parts: tuple[str, ...]


def plugin_sources() -> list[Path]:
    return [
        CHECKOUT / "__init__.py",
        *(
            path
            for folder in ("hvsr_plugin", "processing_provider")
            for path in sorted((CHECKOUT / folder).rglob("*.py"))
        ),
    ]


def uses_in(path: Path, package: str) -> Iterator[Use]:
    """Each use of what is imported from below `package`, also under a short name such as `kinds = QEvent.Type`."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    known: dict[str, tuple[str, tuple[str, ...]]] = {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith(package):
            for each in node.names:
                known[each.asname or each.name] = (node.module or "", (each.name,))
                yield Use(f"{path}:{node.lineno}", node.module or "", (each.name,))
    for scope in [node for node in nodes if isinstance(node, ast.FunctionDef)] + nodes[:1]:
        inner = list(ast.walk(scope))
        names = {**known, **_short_names(inner if scope is not nodes[0] else list(ast.iter_child_nodes(scope)), known)}
        for node in inner:
            if isinstance(node, ast.Attribute) and (found := _resolved(node, names)):
                yield Use(f"{path}:{node.lineno}", *found)


def methods_called_in(path: Path) -> Iterator[tuple[str, str]]:
    """Where each method is called, whatever on, and its name."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            yield f"{path}:{node.lineno}", node.func.attr


def _short_names(
    nodes: list[ast.AST], known: dict[str, tuple[str, tuple[str, ...]]]
) -> dict[str, tuple[str, tuple[str, ...]]]:
    names = {}
    for node in nodes:
        if isinstance(node, ast.Assign):
            target, value = node.targets[0], node.value
            together = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
            for name, meaning in (
                zip(getattr(target, "elts", []), getattr(value, "elts", [])) if together else [(target, value)]
            ):
                if isinstance(name, ast.Name) and (found := _resolved(meaning, known)):
                    names[name.id] = found
    return names


def _resolved(node: ast.AST, names: dict[str, tuple[str, tuple[str, ...]]]) -> tuple[str, tuple[str, ...]] | None:
    if isinstance(node, ast.Attribute) and (base := _resolved(node.value, names)):
        return base[0], (*base[1], node.attr)
    return names.get(node.id) if isinstance(node, ast.Name) else None
