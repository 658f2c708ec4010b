"""How a survey's time and memory grow, the path inside QGIS, and the plugin's start."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path

from stations import HVSR, SAME_AS_HVSRPY, timed_command, write_stations

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.desktop import link_plugin, run_in_desktop

_IN_THE_DESKTOP = """
    import time
    from qgis.PyQt.QtCore import QTimer

    start = time.perf_counter()
    utils.loadPlugin("hvsr_microzonation")
    utils.startPlugin("hvsr_microzonation")
    seen["start"] = time.perf_counter() - start
    wait_until(lambda: time.perf_counter() > start + 3)

    ticks, timer = [time.perf_counter()], QTimer()
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start(10)
    context, feedback, ended = QgsProcessingContext(), QgsProcessingFeedback(), []
    values = dict(INPUT={folder!r}, OUTPUT={survey!r}, PRESET="geopsy", WINDOW_LENGTH=60, REJECT="no")
    algorithm = QgsApplication.processingRegistry().algorithmById("hvsr:runsurvey")
    task = QgsProcessingAlgRunnerTask(algorithm, values, context, feedback)
    task.executed.connect(lambda succeeded, results: ended.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    wait_until(lambda: ended)
    assert ended == [True], feedback.textLog()
    seen["run"] = time.perf_counter() - ticks[0]
    seen["stall"] = max(after - before for before, after in zip(ticks, ticks[1:]))
"""


def measure(folder: Path, count: int) -> None:
    stations = write_stations(folder / "stations", count)[0].parent
    run = (*HVSR, "run", folder / "survey.gpkg", stations, "--jobs", 2, *SAME_AS_HVSRPY)
    seconds, megabytes = timed_command(*run)
    again, _ = timed_command(*HVSR, "compute", folder / "survey.gpkg")
    print(f"{count} sites: {seconds:.1f} s, {seconds / count * 1e3:.1f} ms a site, {megabytes:.0f} MB a process")
    print(f"  computing again with nothing changed: {again:.2f} s")
    if count == 200:
        link_plugin(folder)
        for attempt in range(2):  # The first compiles the plugin.
            script = _IN_THE_DESKTOP.format(folder=str(stations), survey=str(folder / f"desktop{attempt}.gpkg"))
            seen = run_in_desktop(script, folder, plugin=None)
        print(f"  in the QGIS desktop: {seen['run']:.1f} s, {seen['run'] / seconds:.2f} times the command's")
        print(f"  longest wait of the interface: {seen['stall'] * 1e3:.0f} ms")
        print(f"  the plugin's start: {seen['start'] * 1e3:.0f} ms", flush=True)
    shutil.rmtree(stations)


if __name__ == "__main__":
    for size in map(int, sys.argv[1:] or (200, 2000)):
        with tempfile.TemporaryDirectory() as scratch:
            measure(Path(scratch), size)
