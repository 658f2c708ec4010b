"""How quickly the workbench shows a recording, redraws, and opens a large survey.

Each figure runs from the user's click or key until every chart is painted and the result is stored. It is the
median of several tries, as the time on the clock and as the time on the processor, which other work disturbs less.
"""

from __future__ import annotations

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parents[1] / folder) for folder in ("scripts", "tests")]

from headless_qgis import start_qgis

start_qgis()

from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, Qt
from qgis.PyQt.QtTest import QTest

from hvsr_microzonation import run_survey
from hvsr_microzonation.hvsr_plugin.survey.storage import geopackage
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from support import noise, write_saf
from support.workbench import Desk, wheel


def measure(desk: Desk, what: str, limit: float, act: Callable[[int], object], tries: int = 9) -> None:
    times = []
    for attempt in range(tries):
        QTest.qWait(300)
        start = time.perf_counter(), time.process_time()
        act(attempt)
        while desk.current.background.busy:
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        QCoreApplication.processEvents()
        for chart in (desk.traces, desk.curve):
            chart.repaint()
        times.append((time.perf_counter() - start[0], time.process_time() - start[1]))
    clock, processor = (statistics.median(each) for each in zip(*times))
    print(f"{what:<46} {clock:6.3f} s, {processor:6.3f} s on the processor (limit {limit} s)")


def multiply_sites(path: Path, count: int) -> None:
    """Copy the first site, with its recording, windows and curve, over a grid."""
    with open_survey(path, write=True) as survey, survey.transaction():
        db = survey.db
        site, recording, curve = (
            {name: value for name, value in dict(db.execute(query).fetchone()).items() if name != "fid"}
            for query in ("SELECT * FROM sites", "SELECT * FROM recordings", "SELECT * FROM curves")
        )
        for number in range(len(survey.sites()), count):
            place = geopackage.point_blob(7 + number % 50 / 500, 45 + number // 50 / 500)
            new = geopackage.insert(db, "sites", {**site, "name": f"S{number}", "geom": place})
            geopackage.insert(db, "curves", {**curve, "site": new})
            db.execute(
                "INSERT INTO windows SELECT NULL, ?, start_s, end_s, origin, state FROM windows WHERE recording = 1",
                (geopackage.insert(db, "recordings", {**recording, "site": new}),),
            )


def main(folder: Path) -> None:
    for number in range(2):
        samples = noise(2.0 + number, seconds=3600, rate=200, seed=number)
        write_saf(folder / "hours" / f"{number}.saf", samples, 200, STA_X=45 + number / 100, STA_Y=7)
    survey = folder / "survey.gpkg"
    run_survey(survey, folder / "hours")

    desk = Desk()
    desk.open(survey)
    key = Qt.Key
    measure(desk, "Show one hour at 200 Hz, read from its file", 0.5, lambda _: QTest.keyClick(desk.tree, key.Key_N))
    middle = desk.traces.rect().center()
    measure(desk, "Zoom the traces", 0.15, lambda attempt: wheel(desk.traces, middle, 2 if attempt < 6 else -4))
    desk.key("Right")
    what = f"Reject or restore one of {len(desk.current.windows)} windows"
    measure(desk, what, 0.15, lambda _: QTest.keyClick(desk.traces, key.Key_R))

    desk.project.clear()
    multiply_sites(survey, 2000)
    desk.canvas.setRenderFlag(False)  # QGIS draws the map in the background, while the workbench can be used.

    def reopen(_: int) -> None:
        desk.project.clear()
        desk.session.open(survey)

    measure(desk, "Open 2,000 sites, and show the first", 1, reopen, tries=5)
    desk.key("Right")
    measure(desk, "Reject a window among 2,000 sites", 0.15, lambda _: QTest.keyClick(desk.traces, key.Key_R))
    desk.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
