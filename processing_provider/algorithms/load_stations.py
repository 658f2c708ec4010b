from __future__ import annotations

from ..algorithm import Call, Values
from ..folders import FolderAlgorithm


class LoadStations(FolderAlgorithm):
    """Adds a folder of recordings to a survey, and shows its sites on the map.

    The folder and those below it are searched. Only headers are read. Loading a folder again adds what is new,
    and finds recordings that were moved.

    A station table, or a layer of points, places the sites. Its rows are matched by station code or file name, and
    its other columns come along. Points that you moved and values that you typed stay as they are.

    The survey is one GeoPackage that refers to the recordings by relative path: keep them together. A site
    without coordinates is still processed, and can be placed later.
    """

    ID = "loadstations"
    TITLE = "Load stations"
    ICON = "load"

    def define(self) -> None:
        self.add_folder()

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.loading.job import load_stations

        folder, loading, table = call.text("INPUT"), self.loading(call), self.placing
        self.write(
            call, lambda feedback: load_stations(self.survey, folder, settings=loading, feedback=feedback, **table)
        )
        return self.outputs(call)
