"""Writing a figure to a file."""

from __future__ import annotations

from matplotlib.figure import Figure

from ..feedback import Feedback
from ..figures.zones import zone_curves_figure
from ..files import PathLike
from ..gis.outputs import checked_output
from ..mapping.zones import Zones
from ..outputs.writing import written_whole

FIGURE_ENDINGS = (".png", ".svg", ".pdf")


def save_figure(figure: Figure, path: PathLike, *, dpi: float = 200) -> None:
    """Write PNG, SVG or PDF, as the name's ending says. An earlier file is replaced only by a whole one."""
    target = checked_output(path, FIGURE_ENDINGS)
    with written_whole(target) as scratch:
        figure.savefig(scratch, format=target.suffix.lower()[1:], dpi=dpi, facecolor=figure.get_facecolor())


def save_zone_curves(zones: Zones, path: PathLike, feedback: Feedback) -> None:
    if zones.curves:
        save_figure(zone_curves_figure(zones), path)
    else:
        feedback.warning("Only a survey's own sites have curves, so their chart is not drawn.")
