"""A small survey whose middle site may differ."""

from hvsr_microzonation import run_survey
from support import Log, noise, write_saf


def grid(folder, middle):
    """Nine sites at about 2 Hz, but for the one in the middle."""
    for index in range(9):
        samples = middle if index == 4 else noise(2 + index / 40, seed=index)
        place = {"STA_X": 45 + index // 3 / 500, "STA_Y": 7 + index % 3 / 500}
        write_saf(folder / "f" / f"S{index}.saf", samples, STA_CODE=f"S{index}", **place)
    run_survey(folder / "s.gpkg", folder / "f", feedback=(log := Log()))
    return folder / "s.gpkg", log


def two_peaks():
    return (noise(2.1, a0=3.2, seed=20) + noise(9, a0=11, seed=21)) / 2
