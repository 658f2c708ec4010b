"""Running scripts in the real QGIS desktop, and qgis_process, in a clean profile."""

import json
import os
import shutil
import subprocess
import textwrap
from pathlib import Path

PACKAGE = "hvsr_microzonation"
_OF_CONDAS_QGIS = ("CONDA_PREFIX", "QGIS_PREFIX", "PROJ_", "GDAL_", "QT_PLUGIN")

_DRIVER = """
import faulthandler, json, os, runpy, traceback
from qgis import utils
from qgis.core import *
from qgis.PyQt.QtCore import QCoreApplication, QEvent, Qt, QTimer
from qgis.PyQt.QtTest import QTest

faulthandler.enable()
_hands = runpy.run_path({hands!r})  # Importing its package would load the plugin before QGIS does.
Hands, wait_until = _hands["Hands"], _hands["wait_until"]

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
        link.symlink_to(Path(os.environ["PYTHONPATH"].split(os.pathsep)[0]) / PACKAGE)


def clean_environment(home):
    """No trace of the checkout, the virtual environment or any earlier profile."""
    clean = {"HOME": str(home), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8", "QT_QPA_PLATFORM": "offscreen"}
    if prefix := os.environ.get("CONDA_PREFIX"):  # What activating conda-forge's QGIS sets.
        clean.update({name: value for name, value in os.environ.items() if name.startswith(_OF_CONDAS_QGIS)})
        paths = [each for each in os.environ["PYTHONPATH"].split(os.pathsep) if each.startswith(prefix)]
        clean.update(PATH=f"{prefix}/bin:{clean['PATH']}", PYTHONPATH=os.pathsep.join(paths))
    return clean


def run_in_desktop(script, home, *, plugin=PACKAGE):
    """Run `script` in the desktop with `plugin` started, and return what it put in the dictionary `seen`.

    It also has `iface`, `utils`, all of qgis.core, `Hands`, `wait_until(condition)` and `collect_deleted()`.
    Any exception, in the script or in a slot, fails the test, as does a crash.
    """
    if plugin == PACKAGE:
        link_plugin(home)
    _stay_offline(home)
    outcome, driver = home / "outcome.json", home / "driver.py"
    outcome.unlink(missing_ok=True)
    hands = str(Path(__file__).with_name("hands.py"))
    driver.write_text(_DRIVER.format(script=textwrap.dedent(script), plugin=plugin, outcome=str(outcome), hands=hands))
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24 -dpi 96", "timeout", "900"]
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


def _stay_offline(home):
    """A new profile fetches news and a font."""
    settings = plugins_folder(home).parents[1] / "QGIS" / "QGIS3.ini"
    if not settings.exists():
        settings.parent.mkdir(exist_ok=True)
        feeds = "NewsFeed\\httpsfeedqgisorg\\disabled=true\n[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true"
        settings.write_text(f"[fonts]\ndownloadMissingFonts=false\n[core]\n{feeds}\n")


def _program(name):
    """Debian 12's wrappers pass an option that the programs refuse."""
    return name if "CONDA_PREFIX" in os.environ else shutil.which(f"{name}.bin") or name
