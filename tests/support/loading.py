"""Small recordings and tables for the tests of loading."""

import zlib

import numpy as np
import pytest

from hvsr_microzonation import load_stations, read_sites
from support import Log, noise, write_saf


def saf(folder, name, code=None, lon=None, lat=None, seconds=1, **keys):
    """A recording whose samples differ from those of any other name."""
    keys |= {"STA_CODE": code} if code else {}
    keys |= {"STA_X": lat, "STA_Y": lon} if lon is not None else {}
    return write_saf(folder / f"{name}.saf", noise(3.0, seconds=seconds, seed=zlib.crc32(name.encode())), **keys)


class Field:
    """A folder of recordings and its survey."""

    def __init__(self, root):
        self.root, self.folder, self.survey = root, root / "field", root / "s.gpkg"

    def add(self, *arguments, **keys):
        return saf(self.folder, *arguments, **keys)

    def table(self, text, name="stations.csv"):
        (self.root / name).write_text(text, encoding="utf-8")
        return self.root / name

    def load(self, table=None, **arguments):
        """Load the folder, and return what was said."""
        log = Log()
        stations = self.table(table) if isinstance(table, str) else table
        self.report = load_stations(self.survey, self.folder, stations=stations, feedback=log, **arguments)
        return log

    @property
    def sites(self):
        return {site.name: site for site in read_sites(self.survey)}

    @property
    def counts(self):
        return {name: site.fields["n_recs"] for name, site in self.sites.items()}

    @property
    def places(self):
        return {
            name: None if site.lon is None else (round(site.lon, 6), round(site.lat, 6))
            for name, site in self.sites.items()
        }


def write_traces(path, file_format, stations=("A",), channels="ZNE", start=0, seconds=100):
    """Through ObsPy: seconds `start` onwards of each station's endless noise, which peaks at 2 Hz, 4 Hz and so on."""
    obspy = pytest.importorskip("obspy")
    traces = [
        obspy.Trace(
            np.rint(samples[start * 50 : (start + seconds) * 50]).astype(np.int32),
            {"station": station, "channel": f"EH{channel}", "sampling_rate": 50, "starttime": 1.7e9 + start},
        )
        for index, station in enumerate(stations, 1)
        for channel, samples in zip("ZNE", noise(2.0 * index, seed=index))
        if channel in channels
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    obspy.Stream(traces).write(str(path), format=file_format)
    return path
