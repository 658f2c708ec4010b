"""Registers the algorithms."""

from __future__ import annotations

import pkgutil

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..hvsr_plugin.qgis_bridge.icons import icon
from ..hvsr_plugin.version import VERSION
from . import algorithms
from .algorithm import Algorithm


class HvsrProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "hvsr"

    def name(self) -> str:
        return "HVSR Microzonation"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return icon("hvsr")

    def loadAlgorithms(self) -> None:
        for found in pkgutil.iter_modules(algorithms.__path__):
            # QGIS unloads only the modules that came through `__import__`, which importlib passes by.
            module = __import__(f"{algorithms.__name__}.{found.name}", fromlist=["__name__"])
            for value in vars(module).values():
                if isinstance(value, type) and issubclass(value, Algorithm) and "ID" in vars(value):
                    self.addAlgorithm(value())
