"""A command for each of the signal tools."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from ...feedback import Feedback
from ...signals.tools import RECORDING, RECORDINGS, RESULTS, TOOLS, Tool
from ...waveforms.settings import ReadSettings
from ..arguments import Commands, add_options, given_options
from ..output import print_json, print_table

if TYPE_CHECKING:
    from ...signals.table import Table

ORDER = 90

_FILES = {
    RECORDING: "A recording, or the files of its components.",
    RECORDINGS: "The site's recordings.",
    RESULTS: "CSV files that the signal tools wrote, or folders of them.",
}
_MOST_ROWS_PRINTED = 200


def register(commands: Commands) -> None:
    for tool in TOOLS.values():
        parser = commands.add_parser(tool.name, help=tool.summary, description=tool.help, allow_abbrev=False)
        parser.set_defaults(command=_run, tool=tool, seconds=(), saf=None)
        parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help=_FILES[tool.takes])
        if tool.second:
            name, label, required = tool.second
            parser.add_argument(
                f"--{name}", dest="seconds", type=Path, nargs="+", required=required, metavar="FILE", help=f"{label}."
            )
        parser.add_argument("--output", type=Path, metavar="FILE", help="Write the numbers, as CSV.")
        parser.add_argument("--figure", type=Path, metavar="FILE", help="Write the figure, as PNG, SVG or PDF.")
        if tool.gives_recording:
            parser.add_argument("--saf", type=Path, metavar="FILE", help="Write the new recording, as SAF.")
        parser.add_argument("--json", action="store_true", help="Print the numbers, as JSON.")
        add_options(parser, tool.settings, "settings")
        if tool.takes != RESULTS:
            add_options(parser, ReadSettings, "reading")


def _run(arguments: Namespace, feedback: Feedback) -> None:
    from ...deliverables.signal_files import Outputs, run_on_files

    tool: Tool = arguments.tool
    settings = tool.settings(**given_options(arguments, tool.settings))
    reading = ReadSettings(**given_options(arguments, ReadSettings))
    outputs = Outputs(arguments.output, arguments.figure, arguments.saf)
    table = run_on_files(tool, arguments.files, arguments.seconds, settings, reading, outputs, feedback)
    if arguments.json:
        print_json(table.to_dict())
        return
    if table.facts:
        print_table(["result", "value"], [(each.heading, _known(each.values)) for each in table.facts])
    if outputs == Outputs():
        _print_curves(table, feedback)


def _print_curves(table: Table, feedback: Feedback) -> None:
    series, count = (table.axis, *table.curves), len(table.axis.values)
    if count > _MOST_ROWS_PRINTED:
        feedback.info(f"The curves have {count} rows. To get them, add --output FILE.csv, --figure FILE.png or --json.")
        return
    print(end="\n" if table.facts else "")
    print_table([each.heading for each in series], zip(*(map(_known, each.values.tolist()) for each in series)))


def _known(value: float) -> float | None:
    return value if value == value else None
