"""One site's H/V, with no survey."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...feedback import Feedback
from ...waveforms.settings import ReadSettings
from ..arguments import Commands, add_command, add_options, add_processing_options
from ..output import print_json, print_table

if TYPE_CHECKING:
    from ...analysis.result import Result

ORDER = 30


def register(commands: Commands) -> None:
    parser = add_command(commands, "curve", _curve)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="The site's recordings.")
    parser.add_argument("--json", action="store_true", help="Print the curves and all results, as JSON.")
    parser.add_argument("--hv", type=Path, metavar="FILE.hv", help="Also write the curve as a Geopsy .hv file.")
    add_processing_options(parser)
    add_options(parser, ReadSettings, "reading")


def _curve(arguments: Namespace, feedback: Feedback) -> None:
    """Compute one site's H/V from its files, with no survey."""
    from ..site_curve import computed_curve

    result = computed_curve(arguments)
    for note in result.notes:
        feedback.warning(note)
    if arguments.hv:
        from ...exchange.geopsy.hv_file import write_hv

        write_hv(arguments.hv, result)
    if arguments.json:
        print_json(_as_json(result))
    else:
        _print_summary(result)


def _as_json(result: Result) -> dict[str, Any]:
    return {
        **asdict(result.curve),
        "f0": result.f0,
        "a0": result.a0,
        "f0_windows": result.f0_windows.mean,
        "f0_sd": result.f0_windows.sd,
        "f0_median": result.f0_windows.median,
        "f0_ln_sd": result.f0_windows.ln_sd,
        "n_windows": result.n_windows,
        "reliable": result.reliable,
        "clear": result.clear,
        "criteria": [asdict(each) for each in result.criteria],
        "peaks": [asdict(each) for each in result.peaks],
        "polarisation": result.polarisation and asdict(result.polarisation),
        "windows": result.windows[:, 1:],
        "warnings": result.notes,
        "findings": [each.to_dict() for each in result.findings],
        "review": result.review,
        "settings": result.settings.to_dict(),
    }


def _print_summary(result: Result) -> None:
    spread = result.f0_windows
    print_table(
        ["F0 (Hz)", "A0", "F0 from windows (Hz)", "sd (Hz)", "windows", "reliable", "clear"],
        [[result.f0 or "no peak", result.a0, spread.mean, spread.sd, result.n_windows, result.reliable, result.clear]],
    )
    if result.criteria:
        print()
        rows = [[each.code, each.description, each.value, each.limit, each.passed] for each in result.criteria]
        print_table(["", "SESAME test", "value", "limit", "passed"], rows)
