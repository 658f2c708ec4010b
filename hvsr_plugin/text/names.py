"""The names that people give the columns of a table of places. In each list, the surest come first."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


STATION = _names(
    "stationcode stacode sitecode station sta stn site stationname sitename stationid siteid staname code name "
    "stazione sito codice nome estacion sitio codigo nombre estacao nom standort messpunkt istasyon stasiun titik "
    "point pointname pointid punto punkt waypoint wpt ident label id stationno siteno pointno"
)
FILE = _names("file filename files recording record datafile filepath path nomefile fichier archivo datei dateiname")
LONGITUDE = _names("longitude lon long lng longitudine longitud lange laenge langengrad boylam bujur stlo")
LATITUDE = _names("latitude lat latitudine latitud breite breitengrad enlem lintang stla")
X = _names("x easting eastings east est este rechtswert ostwert ost e")
Y = _names("y northing northings north nord norte hochwert nordwert n")
ELEVATION = _names("elevation elev ele altitude alt quota altitudine altitud elevacion cota hohe hoehe stel height z")
USUAL = (STATION, FILE, LONGITUDE, LATITUDE, X, Y, ELEVATION)

# Words that qualify a name without changing what it means: "Latitude WGS84", "UTM X", "lon_dd".
_QUALIFIER = re.compile(
    r"(wgs|etrs|nad|ed|epsg|utm|gps|lambert|lv|l|zone|gk)?\d*[ns]?|dd|dms|dm|ddm|deg|degrees?|dec|decimal|m|km|ft|"
    r"met(er|re)s?|feet|hz|asl|masl|slm|coords?|coordinates?|coordinata|coordenada|pos|position|point|of|the|"
    r"sta|station|site|gradi|grados|grad|in|[cdm]m|foot|us|usft|ftus|inch(es)?|yds?|yards?|k|[km]hz|ms|rad(ians)?|gon|"
    r"bg[ls]|a?msl"
)
_HEMISPHERE = re.compile(r"[nsew]|north|south|east|west|nord|est")


def words_of(name: str) -> list[str]:
    """A name's words, in lower case and without accents.

    >>> words_of("Höhe [m]"), words_of("xCoord")
    (['hohe', 'm'], ['x', 'coord'])
    """
    spaced = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).casefold()
    return re.findall(r"[^\W_]+", "".join(char for char in spaced if not unicodedata.combining(char)))


def find_name(names: Sequence[str], usual: Iterable[str]) -> str | None:
    """The name that is one of the `usual` ones, whatever its case, accents, punctuation and unit.

    >>> find_name(["Site", "Lat. N (WGS 84)"], LATITUDE), find_name(["f0_sd", "F0 [Hz]"], ["f0"])
    ('Lat. N (WGS 84)', 'F0 [Hz]')
    """
    wanted = list(usual)
    if exact := [name for name in names if name in wanted[:1]]:
        return exact[0]
    keys = ["".join(words_of(each)) for each in wanted]
    spellings = [_spellings(name) for name in names]
    ranked = [
        (own.index(key) > 1, rank, own.index(key), column)
        for column, own in enumerate(spellings)
        for rank, key in enumerate(keys)
        if key and key in own
    ]
    return names[min(ranked)[-1]] if ranked else None


def count_usual(names: Sequence[str]) -> int:
    """How many of the kinds of usual column a row names."""
    spellings = {each for name in names[:200] if len(name) < 80 for each in _spellings(name)}
    return sum(not spellings.isdisjoint(usual) for usual in USUAL)


def _spellings(name: str) -> list[str]:
    """The name; that without what it has in brackets; and then its core, in ever looser senses."""
    words = words_of(re.sub(r"\(.*?\)|\[.*?\]", " ", name))
    core = [word for word in words if not _QUALIFIER.fullmatch(word) or word == "n"]
    bare = [word for word in core if not _HEMISPHERE.fullmatch(word)]
    joined = re.sub(r"^(utm|gps|coord)|(utm|coord|wgs84|wgs|deg|dd|ft|feet)$", "", "".join(words))
    return ["".join(words_of(name)), "".join(words), "".join(core), "".join(bare), joined]
