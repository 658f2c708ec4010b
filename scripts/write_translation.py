"""Write a Qt Linguist file of the workbench's words: `write_translation.py i18n/hvsr_it.ts`.

Translate it with Qt Linguist, and compile it with `lrelease` to i18n/hvsr_it.qm, which the plugin loads when QGIS
is in that language. pylupdate would miss the labels of the settings and of the charts' lines.
"""

from __future__ import annotations

import ast
import sys
from html import escape
from pathlib import Path

from link_package import link_package
from qt_names import plugin_sources


def words() -> list[str]:
    from hvsr_microzonation.hvsr_plugin.analysis.settings import Settings
    from hvsr_microzonation.hvsr_plugin.figures.look import LINES, Frame
    from hvsr_microzonation.hvsr_plugin.findings.catalogue import SENTENCES
    from hvsr_microzonation.hvsr_plugin.options import options_of
    from hvsr_microzonation.hvsr_plugin.survey.loading.settings import LoadSettings

    found = [*(line.label for line in LINES.values()), *SENTENCES.values()]
    for option in (option for settings in (Settings, LoadSettings, Frame) for option in options_of(settings)):
        found += [option.label, option.help]
    for path in plugin_sources():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == "tr":
                found += [str(each.value) for each in node.args if isinstance(each, ast.Constant)]
    return list(dict.fromkeys(found))


def write_translation(target: Path) -> None:
    """A file that exists may hold someone's work, and is not replaced."""
    messages = "".join(
        f'<message><source>{escape(text)}</source><translation type="unfinished"/></message>\n' for text in words()
    )
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("x", encoding="utf-8") as stream:
        stream.write('<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE TS>\n')
        stream.write(f'<TS version="2.1"><context><name>HvsrWorkbench</name>\n{messages}</context></TS>\n')


if __name__ == "__main__":
    sys.path.insert(0, str(link_package()))
    write_translation(Path(sys.argv[1]))
