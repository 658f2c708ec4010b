"""Running scripts in the real QGIS desktop, and qgis_process, in a clean profile."""

import json
import os
import shutil
import subprocess
import textwrap
from pathlib import Path

PACKAGE = "hvsr_microzonation"

_DRIVER = """
import json, os, time, traceback
from qgis import utils
from qgis.core import *
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QTimer

def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the desktop never got there")
        QCoreApplication.processEvents()
        time.sleep(0.005)

def collect_deleted():
    QCoreApplication.processEvents()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

def drive():
    outcome = {{"seen": {{}}, "errors": []}}
    utils.showException = lambda kind, error, trace, *rest, **more: outcome["errors"].append(
        "".join(traceback.format_exception(kind, error, trace)))
    try:
        if {plugin!r}:
            assert utils.loadPlugin({plugin!r}) and utils.startPlugin({plugin!r}), "the plugin did not start"
        exec(compile({script!r}, "script", "exec"), {{**globals(), "iface": utils.iface, "seen": outcome["seen"]}})
    except BaseException:
        outcome["errors"].append(traceback.format_exc())
    with open({outcome!r}, "w") as stream:
        json.dump(outcome, stream, default=str)
    os._exit(0)

QTimer.singleShot(0, drive)
"""


def plugins_folder(home):
    folder = home / ".local/share/QGIS/QGIS3/profiles/default/python/plugins"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def link_plugin(home):
    link = plugins_folder(home) / PACKAGE
    if not link.exists():
        link.symlink_to(Path(os.environ["PYTHONPATH"]) / PACKAGE)


def clean_environment(home):
    """No trace of the checkout, the virtual environment or any earlier profile."""
    return {"HOME": str(home), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8", "QT_QPA_PLATFORM": "offscreen"}


def run_in_desktop(script, home, *, plugin=PACKAGE):
    """Run `script` in the desktop with `plugin` started, and return what it put in the dictionary `seen`.

    It also has `iface`, `utils`, all of qgis.core, `wait_until(condition)` and `collect_deleted()`. Any exception,
    in the script or in a slot, fails the test, as does a crash.
    """
    if plugin == PACKAGE:
        link_plugin(home)
    outcome, driver = home / "outcome.json", home / "driver.py"
    outcome.unlink(missing_ok=True)
    driver.write_text(_DRIVER.format(script=textwrap.dedent(script), plugin=plugin, outcome=str(outcome)))
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24", "timeout", "400"]
    command = [*screen, _program("qgis"), "--nologo", "--noversioncheck", "--code", str(driver)]
    environment = {**clean_environment(home), "QT_QPA_PLATFORM": "xcb"}
    run = subprocess.run(command, env=environment, cwd=home, capture_output=True, text=True)
    assert outcome.exists(), f"QGIS ended with status {run.returncode}:\n{run.stderr[-3000:]}"
    answer = json.loads(outcome.read_text())
    assert not answer["errors"], "\n".join(answer["errors"])
    return answer["seen"]


def qgis_process(home, *arguments):
    command = [_program("qgis_process"), *map(str, arguments)]
    return subprocess.run(command, env=clean_environment(home), cwd=home, capture_output=True, text=True, timeout=600)


def _program(name):
    """Debian 12's wrappers pass an option that the programs refuse."""
    return shutil.which(f"{name}.bin") or name
