"""Check that the plugin's Qt names exist in PyQt6, and that its QGIS enums are scoped, as QGIS 4 needs.

Run it with the Python that has QGIS. It takes source files, or checks the whole plugin. PyQt5 and PyQt6 cannot
share a process, so PyQt6 is asked in a second one; it is installed into .build/qt6 if it is not there.
"""

from __future__ import annotations

import importlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import Any

from link_package import CHECKOUT
from qt_names import Use, methods_called_in, plugin_sources, uses_in

QT6 = CHECKOUT / ".build" / "qt6"
_RELEASE = ("PyQt6==6.8.1", "PyQt6-Qt6==6.8.2")
_ASK_QT6 = "--in-qt6"
_MODULES = ("QtCore", "QtGui", "QtWidgets", "QtXml")
# qgis.PyQt puts these back where Qt5 had them.
_MOVED_TO_GUI = ("QAction", "QActionGroup", "QShortcut")
# Of Qt's classes only Qt5's have these, but so do numpy and GDAL.
_NOT_ONLY_QT = ("log", "Open")


def problems_in(paths: list[Path]) -> list[str]:
    if not (QT6 / "PyQt6" / "Qt6").is_dir():
        subprocess.run(
            [sys.executable, "-m", "pip", "install", "-q", "--upgrade", "--target", str(QT6), *_RELEASE], check=True
        )
    command = [sys.executable, "-S", __file__, _ASK_QT6, *map(str, paths)]
    answer = json.loads(subprocess.check_output(command, env={**os.environ, "PYTHONPATH": str(QT6)}))
    dropped = _method_names("PyQt5") - set(answer["methods"]) - set(_NOT_ONLY_QT) - _qgis_method_names()
    problems = answer["problems"]
    for path in paths:
        called = methods_called_in(path) if any(uses_in(path, "qgis")) else ()
        problems += [f"{place}: Qt6 has no method {name}" for place, name in called if name in dropped]
        problems += [f"{use.place}: import Qt from qgis.PyQt" for use in uses_in(path, "PyQt")]
        problems += _unscoped_qgis_enums(path)
    return sorted(set(problems))


def _missing_in_qt6(paths: list[Path]) -> Iterator[str]:
    for use in (use for path in paths for use in uses_in(path, "qgis.PyQt")):
        module = "QtGui" if use.parts[0] in _MOVED_TO_GUI else use.module.partition("PyQt.")[2]
        # QGIS 4 adds QVariant's types back, and the code asks for them only where QMetaType's cannot serve.
        if use.parts[0] != "QVariant" and _look_up(f"PyQt6.{module or use.parts[0]}", use.parts[not module :]) is None:
            yield f"{use.place}: PyQt6 has no {'.'.join(use.parts)}. If it is an enum's member, name the enum too"


def _unscoped_qgis_enums(path: Path) -> Iterator[str]:
    for use in uses_in(path, "qgis."):
        if not use.module.startswith("qgis.PyQt") and _is_unscoped(use):
            yield f"{use.place}: {'.'.join(use.parts)} is an enum's member. Name the enum too"


def _is_unscoped(use: Use) -> bool:
    value, owner = _look_up(use.module, use.parts), _look_up(use.module, use.parts[:-1])
    is_member = isinstance(value, int) and type(value) not in (int, bool)
    return is_member and isinstance(owner, type) and not isinstance(value, owner)


def _look_up(module: str, parts: tuple[str, ...]) -> Any:
    try:
        return reduce(getattr, parts, importlib.import_module(module))
    except (ImportError, AttributeError):
        return None


def _method_names(package: str, modules: tuple[str, ...] = _MODULES) -> set[str]:
    classes = (each for name in modules for each in vars(importlib.import_module(f"{package}.{name}")).values())
    return {name for each in classes if isinstance(each, type) for name in _own_names(each)}


def _own_names(kind: type) -> list[str]:
    dir(kind)  # sip fills in a class when it is first looked at.
    return list(vars(kind))


def _qgis_method_names() -> set[str]:
    return _method_names("qgis", ("_core", "_gui")) - {"exec_", "print_"}


def main(arguments: list[str]) -> int:
    if arguments[:1] == [_ASK_QT6]:
        problems = list(_missing_in_qt6([Path(each) for each in arguments[1:]]))
        print(json.dumps({"problems": problems, "methods": sorted(_method_names("PyQt6"))}))
        return 0
    paths = [Path(each) for each in arguments] or plugin_sources()
    problems = problems_in(paths)
    names = {use.parts for path in paths for use in uses_in(path, "qgis.PyQt")}
    print("\n".join(problems) or f"All {len(names)} Qt names resolve in PyQt6, and the QGIS enums are scoped.")
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
