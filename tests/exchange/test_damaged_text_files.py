"""A cut or corrupted list, parameter file, curve or station table gives a result or a clear error."""

import random

import pytest

from hvsr_microzonation import Feedback, HvsrError, Settings
from hvsr_microzonation.hvsr_plugin.exchange.geopsy.importing import import_geopsy
from hvsr_microzonation.hvsr_plugin.exchange.hvproc.parfile import parfile_lines, read_parfile
from hvsr_microzonation.hvsr_plugin.exchange.hvproc.window_list import read_window_list
from hvsr_microzonation.hvsr_plugin.survey.stations.station_table import read_stations

CURVE = "# Number of windows = 9\n# f0 from average 2\n# f0 from windows 2 1.9 2.1\n# Position 1 2 3\n"
SAMPLES = {
    "a.par": "\n".join(parfile_lines(Settings(), None)),
    "a.win": "D:\\a b.gse 5.1 19.3 1 EHZ EHN EHE TST\nb.saf 0.1 14.3 2\n",
    "a.hv": CURVE + "".join(f"{f} {a} {a - 0.5} {a + 0.5}\n" for f, a in ((1, 1), (1.5, 2), (2, 5), (3, 2), (4, 1))),
    "a.csv": "Title;;\nsite;lat;NS;lon;z\nA;45°30';N;7,5;1.200,5\nB;45,6;N;7,6;3\n",
    "a.gpx": "<gpx><wpt lat='45.5' lon='7.5'><ele>1</ele><name>A</name></wpt></gpx>",
}
READERS = {
    "a.par": read_parfile,
    "a.win": read_window_list,
    "a.hv": lambda path: import_geopsy(path.with_suffix(".gpkg"), path),
    "a.csv": lambda path: read_stations(path, None, Feedback()),
    "a.gpx": lambda path: read_stations(path, None, Feedback()),
}
PIECES = ["", "0", "-", "9" * 30, "e300", "nan", " ", "\n", ";", ",", ":", "=", "#", '"', "<", "\0", "é", "²"]


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_never_gives_another_kind_of_exception(tmp_path, name):
    chance, text, refusals = random.Random(1), SAMPLES[name], []
    for _ in range(100):
        place = chance.randrange(len(text))
        rest = text[place + chance.choice([0, 1, 1, 3, len(text)]) :]
        (tmp_path / name).write_text(text[:place] + chance.choice(PIECES) + rest, encoding="utf-8")
        try:
            READERS[name](tmp_path / name)
        except HvsrError as error:
            refusals.append(str(error))
    assert 0 < len(refusals) < 100
    assert [each for each in refusals if name not in each] == []
