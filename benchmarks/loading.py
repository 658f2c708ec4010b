"""CPU time to load folders of ever more recordings with a station table, and to load them again."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

from hvsr_microzonation import load_stations


def write_field(folder: Path, n_files: int) -> Path:
    """Short files that all carry one instrument's code, and the table that places them."""
    rows = ["file,lon,lat,soil"]
    for index in range(n_files):
        header = f"SESAME ASCII data format (saf) v. 1\nSTA_CODE = UNIT7\nSAMP_FREQ = 100\nNDAT = 100\n####{'-' * 20}\n"
        (folder / f"{index}.saf").write_text(header + f"{index} 2 3\n" * 100)
        rows.append(f"{index}.saf,{7 + index % 100 / 500},{45 + index // 100 / 500},clay")
    (folder / "stations.csv").write_text("\n".join(rows))
    return folder / "stations.csv"


def main() -> None:
    print("files  first load (s)  again (s)")
    for n_files in (500, 2000, 8000):
        with tempfile.TemporaryDirectory() as scratch:
            table, seconds = write_field(Path(scratch), n_files), []
            for _ in range(2):
                start = time.process_time()
                load_stations(Path(scratch) / "survey.gpkg", scratch, stations=table)
                seconds.append(time.process_time() - start)
        print(f"{n_files:5}  {seconds[0]:14.2f}  {seconds[1]:9.2f}")


if __name__ == "__main__":
    main()
