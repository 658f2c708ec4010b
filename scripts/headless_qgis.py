"""QGIS with no window, with Processing and this plugin's algorithms."""

from __future__ import annotations

import atexit
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any


@cache
def start_qgis() -> tuple[Any, ...]:
    """Start it once, in an empty profile. What is returned stays referenced, as QGIS needs."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile = tempfile.mkdtemp(prefix="hvsr-profile-")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    from hvsr_microzonation import classFactory

    Processing.initialize()
    plugin = classFactory(None)
    plugin.initProcessing()
    return application, plugin
