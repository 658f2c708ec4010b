"""What a user can tell the readers where a file does not say."""

from __future__ import annotations

import re

from ..errors import SettingsError
from ..options import Options, option

TIME, UNUSED = "T", "-"
_COLUMN_WORDS = {"Z": "Z", "V": "Z", "N": "N", "E": "E", "T": TIME, "TIME": TIME, "-": UNUSED, "_": UNUSED}


class ReadSettings(Options):
    """Stored with each recording, so that it is always read the same way."""

    coordinate_order: str = option(
        "auto",
        "Order of SAF coordinates",
        "What STA_X and STA_Y hold. 'auto' takes STA_X as the latitude, as the format does, unless it cannot be one.",
        choices=("auto", "lat-lon", "lon-lat"),
        advanced=True,
    )
    columns: str | None = option(
        None,
        "Columns of a text file",
        "What each column holds, in order, such as Z,N,E or T,E,N,Z. T is the time and _ a column to leave out. "
        "For general columns, CityShark and MiniShark.",
        kind=str,
        advanced=True,
    )
    sample_rate: float | None = option(
        None, "Sample rate", "For text files that do not give theirs.", kind=float, unit="Hz", above=0, advanced=True
    )
    orientation: float | None = option(
        None,
        "Sensor orientation",
        "Where the sensor's first horizontal (N or 1) pointed, clockwise from north. It replaces what the files say.",
        kind=float,
        unit="°",
        low=-360,
        high=360,
        advanced=True,
    )
    channels: str | None = option(
        None,
        "Channels",
        "The labels of the vertical, the first and the second horizontal, such as EHZ,EHN,EHE. For miniSEED, GSE, "
        "SAC, SEG-2, KiK-net and UFF files that hold several sensors, or whose labels do not tell the direction.",
        kind=str,
        advanced=True,
    )
    station: str | None = option(
        None,
        "Station",
        "Read only this station from miniSEED, GSE, SAC and UFF files. Otherwise each station is a recording.",
        kind=str,
        advanced=True,
    )

    def _check(self) -> None:
        roles = [role for role in self.column_roles if role != UNUSED]
        if self.columns and ("" in roles or len(set(roles)) < len(roles) or not set(roles) - {TIME}):
            raise SettingsError(
                f"columns cannot be {self.columns!r}. Give Z, N, E and T (time) once each at most, in the file's "
                "order, with _ for a column to leave out: T,E,N,Z for example."
            )
        if self.channels and not len(self.channel_labels) == len(set(self.channel_labels)) == 3:
            raise SettingsError(
                f"channels cannot be {self.channels!r}. Give three different labels, the vertical first: "
                "EHZ,EHN,EHE for example."
            )

    @property
    def column_roles(self) -> list[str]:
        """Z, N, E, `TIME` or `UNUSED` for each column.

        >>> ReadSettings(columns="time, e, n, v").column_roles, ReadSettings(columns="ZNE").column_roles
        (['T', 'E', 'N', 'Z'], ['Z', 'N', 'E'])
        """
        return [_COLUMN_WORDS.get(word, "") for word in re.findall(r"TIME|[^\s,;]", (self.columns or "").upper())]

    @property
    def channel_labels(self) -> list[str]:
        """The labels in `channels`, in upper case and without blanks."""
        text = (self.channels or "").upper()
        words = re.split(r"[,;]", text) if re.search(r"[,;]", text) else text.split()
        return ["".join(word.split()) for word in words if word.strip()]
