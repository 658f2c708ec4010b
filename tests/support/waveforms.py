"""Small writers of each format, made from the formats' descriptions and sharing no code with the readers."""

import io
import math
import struct
import zipfile
from datetime import datetime, timedelta, timezone

import numpy as np

from hvsr_microzonation import ReadSettings, read_recordings

START = datetime(2024, 3, 9, 10, 20, 30, tzinfo=timezone.utc)
RATE = 100


def counts(n=600, seed=0, size=1000):
    return np.rint(np.random.default_rng(seed).standard_normal((3, n)) * size).astype(int)


def read(*paths, **settings):
    (recording,) = read_recordings(*paths, settings=ReadSettings(**settings))
    return recording


def warned(recording, *parts):
    return any(all(part in warning for part in parts) for warning in recording.header.warnings)


def put(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def along(samples, azimuth):
    """What a sensor that points to `azimuth` records."""
    return samples[1] * math.cos(math.radians(azimuth)) + samples[2] * math.sin(math.radians(azimuth))


def rows(columns, separator=" "):
    return "".join(
        separator.join(map(str, row)) + "\n" for row in zip(*(np.asarray(each).tolist() for each in columns))
    )


def saf(samples, **keys):
    keys = {"SAMP_FREQ": RATE, "NDAT": len(samples[0]), **keys}
    lines = "".join(f"{key} = {value}\n" for key, value in keys.items() if value is not None)
    return f"SESAME ASCII data format (saf) v. 1\n{lines}####--------\n{rows(samples)}"


def cityshark(samples, lat="45 30.000 N", lon="  7 15.000 W"):
    return (
        "Original file name: 03091020.004\nStation serial number: 012\nStarting date: 09.03.2024\n"
        f"Starting time: 10:20:30.000\nSample rate: {RATE} Hz\nSample number: {len(samples[0])}\nGain: 512\n"
        f"Latitude : {lat}\nLongitude: {lon}\nAltitude : 210 m\nMaximum amplitude: 89 / 131072\n"
    ) + rows(samples, "\t")


def minishark(samples):
    return (
        "#Minishark version:\t1.06\n#Starting date:\t2024.03.09\n#Starting time:\t10:20:30.000\n"
        f"#Sample rate (sps):\t{RATE}\n#Sample number:\t{len(samples[0])}\n#Latitude:\t45.5\n#Longitude:\t-7.25\n"
    ) + rows(samples, "\t")


def grilla(samples, marks=lambda index: ""):
    lines = rows([samples[1], samples[2], samples[0]]).splitlines()
    return (
        f"Site ID:\tTown, P7\nInstrument:\tTEP-1\nSampling rate:\t{RATE} Hz\nStart recording:\t09/03/24\t10:20:30\n"
        "Latitude:\t45°30.0000 N\nLongitude:\t007°15.0000 W\nAny words\n12\n\nNS  EW  Z\n[mm/s] [mm/s] [mm/s]\n\n"
    ) + "".join(f"{line}{marks(index)}\n" for index, line in enumerate(lines))


def table(samples, labels="Time (s),Z,N,E"):
    return f"{labels}\n" + rows([np.arange(len(samples[0])) / RATE, *samples], ",")


def _cm6(values):
    alphabet = "+-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
    text = ""
    for value in np.diff(values, 2, prepend=[0, 0]).tolist():
        size, digits = abs(value), []
        while size >= 16:
            size, digit = divmod(size, 32)
            digits.insert(0, digit)
        digits.insert(0, size + 16 * (value < 0))
        text += "".join(alphabet[digit + 32] for digit in digits[:-1]) + alphabet[digits[-1]]
    return "".join(text[at : at + 80] + "\n" for at in range(0, len(text), 80))


def gse(values, label, station="ST1", kind="CM6", calib=1.0, period=1.0, azimuth=-1.0, checksum=None):
    data = _cm6(values) if kind == "CM6" else rows([values])
    return (
        f"WID2 2024/03/09 10:20:30.000 {station:5} {label:3}      {kind} {len(values):8} {RATE:11.6f} {calib:10.2e} "
        f"{period:7.3f} LE-3D  {azimuth:5.1f} {0 if label[-1] == 'Z' else 90:4.1f}\n"
        "STA2 XX         45.50000   -7.25000 WGS-84       0.210 0.000\n"
        f"DAT2\n{data}CHK2 {abs(sum(values.tolist())) % 10**8 if checksum is None else checksum:8}\n"
    )


def sac(values, label="", station="ST1", azimuth=-12345, incidence=-12345, order="<", scale=-12345, rate=RATE):
    """`order` is "<" or ">", or "text"."""
    floats, integers = [-12345.0] * 70, [-12345] * 40
    for at, value in {0: 1 / rate, 3: scale, 5: 0.5, 31: 45.5, 32: -7.25, 57: azimuth, 58: incidence}.items():
        floats[at] = value
    integers[:7], integers[9], integers[15], integers[35] = [2024, 69, 10, 20, 29, 500, 6], len(values), 1, 1
    text = f"{station or '-12345':8}" + "-12345  " * 19 + f"{label or '-12345':8}" + "-12345  " * 3
    if order != "text":
        return struct.pack(f"{order}70f40i192s{len(values)}f", *floats, *integers, text.encode(), *values)
    lines = [
        *(_fives(floats, "15.7g") + _fives(integers, "10")),
        *(text[at : at + 24] for at in range(0, 192, 24)),
        *_fives(values, "15.7g"),
    ]
    return "\n".join(lines) + "\n"


def _fives(values, form):
    return ["".join(format(value, form) for value in values[at : at + 5]) for at in range(0, len(values), 5)]


def peer(values, label, quantity="ACCELERATION TIME SERIES IN UNITS OF G"):
    head = f"PEER NGA STRONG MOTION DATABASE RECORD\nQuake, 1/2/1999, Town - Hall, {label}\n{quantity}\n"
    return head + f"NPTS= {len(values)}, DT= .0100 SEC\n" + "\n".join(_fives(values, "15.7E")) + "\n"


def uff(values, direction, binary=False):
    kind = (
        f"    58b     1     2          11{8 * len(values):12}     0     0           0           0"
        if binary
        else "    58"
    )
    head = (
        f"    -1\n{kind}\nchannel\nNONE\n09-Mar-24 10:20:30\nNONE\nNONE\n"
        f"    1         0    0         0 {'NONE':10}{1:10}{direction:4} NONE               0   0\n"
        f"{4:10}{len(values):10}{1:10}  0.00000E+00  1.00000E-02  0.00000E+00\n"
        + "".join(f"{axis:10}    0    0    0 {'NONE':20} {unit:20}\n" for axis, unit in ((17, "s"), (11, "m/s")) * 2)
    )
    data = np.asarray(values, "<f8").tobytes() if binary else ("\n".join(_fives(values, "20.12E")) + "\n").encode()
    return head.encode() + data + b"    -1\n"


def miniseed(values, label, station="ST1", after=0.0, rate=RATE):
    """Version 2, in records of 512 bytes that hold 32-bit integers. It starts `after` seconds after `START`."""
    records = []
    for first in range(0, len(values), 112):
        own, at = values[first : first + 112], START + timedelta(seconds=after + first / rate)
        time = (at.year, at.timetuple().tm_yday, at.hour, at.minute, at.second, 0, at.microsecond // 100)
        name = f"000001D {station:5}  {label:3}XX".encode()
        head = struct.pack(">20sHH4BHHhh4BiHH", name, *time, len(own), rate, 1, 0, 0, 0, 1, 0, 64, 48)
        head += struct.pack(">HH4B8x", 1000, 0, 3, 1, 9, 0)
        records.append((head + np.asarray(own, ">i4").tobytes()).ljust(512, b"\0"))
    return b"".join(records)


def seg2(samples, directions="ZYX", form=2, order="<", **keys):
    """`form` is the code of 16-bit or 32-bit integers, or of floats. `keys` go to every trace."""

    def strings(values):
        lines = [f"{key} {value}\0".encode() for key, value in values.items() if value]
        packed = b"".join(struct.pack(f"{order}H", len(line) + 2) + line for line in lines) + bytes(2)
        return packed + bytes(-len(packed) % 4)

    blocks = []
    for values, direction in zip(samples, directions):
        own = strings({"SAMPLE_INTERVAL": 1 / RATE, "REGISTRATION_DIRECTION": direction.strip(), **keys})
        data = np.asarray(values, order + {1: "i2", 2: "i4", 4: "f4", 5: "f8"}[form]).tobytes()
        blocks.append(struct.pack(f"{order}HHIIB19x", 0x4422, 32 + len(own), len(data), len(values), form) + own + data)
    common = strings({"ACQUISITION_DATE": "09/MAR/2024", "ACQUISITION_TIME": "10:20:30"})
    pointers = 32 + 4 * len(blocks) + len(common) + np.cumsum([0, *map(len, blocks[:-1])])
    fixed = struct.pack(f"{order}4H6B18x", 0x3A55, 1, 4 * len(blocks), len(blocks), 1, 0, 0, 1, 10, 0)
    return fixed + pointers.astype(f"{order}u4").tobytes() + common + b"".join(blocks)


def knet(values, direction, scale="2000(gal)/2000"):
    keys = {
        "Origin Time": "2024/03/09 19:20:00",
        "Lat.": 35.1,
        "Long.": 139.1,
        "Depth. (km)": 10,
        "Mag.": 4.0,
        "Station Code": "ABC001",
        "Station Lat.": 35.5,
        "Station Long.": 139.25,
        "Station Height(m)": 12,
        "Record Time": "2024/03/09 19:20:45",
        "Sampling Freq(Hz)": f"{RATE}Hz",
        "Duration Time(s)": len(values) / RATE,
        "Dir.": direction,
        "Scale Factor": scale,
        "Max. Acc. (gal)": 1.0,
        "Last Correction": "2024/03/09 19:20:30",
        "Memo.": "",
    }
    return "\n".join([*(f"{key:18}{value}" for key, value in keys.items()), *_fives(values, "9")]) + "\n"


def esm(values, label, quantity="ACCELERATION", depth=0):
    return (
        "EVENT_NAME: QUAKE\nEVENT_LATITUDE_DEGREE: 38.1\nNETWORK: XX\nSTATION_CODE: ST1\nSTATION_NAME: Town, Hall\n"
        f"STATION_LATITUDE_DEGREE: 45.5\nSTATION_LONGITUDE_DEGREE: -7.25\nSENSOR_DEPTH_M: {depth}\n"
        f"DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS: 20240309_102030.000\nSAMPLING_INTERVAL_S: {1 / RATE}\n"
        f"NDATA: {len(values)}\nSTREAM: {label}\nUNITS: cm/s^2\nDATA_TYPE: {quantity}\nUSER5: \n{rows([values])}"
    )


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, own in members.items():
            archive.writestr(zipfile.ZipInfo(name), own, method)
    return content.getvalue()


def three(write, samples, labels=("HHZ", "HHN", "HHE"), **options):
    parts = [write(values, label, **options) for values, label in zip(samples, labels)]
    return parts[0][:0].join(parts)


# Each gives the contents of the files that hold one recording.
WRITERS = {
    "saf": lambda samples: [saf(samples)],
    "cityshark": lambda samples: [cityshark(samples)],
    "minishark": lambda samples: [minishark(samples)],
    "grilla": lambda samples: [grilla(samples)],
    "columns": lambda samples: [table(samples)],
    "gse-cm6": lambda samples: [three(gse, samples)],
    "gse-int": lambda samples: [three(gse, samples, kind="INT")],
    "sac-text": lambda samples: [sac(own, f"HH{label}", order="text") for own, label in zip(samples, "ZNE")],
    "peer": lambda samples: [peer(own, label) for own, label in zip(samples, ("UP", "360", "090"))],
    "uff-text": lambda samples: [three(uff, samples, (3, 2, 1))],
    "knet": lambda samples: [knet(own, label) for own, label in zip(samples, ("U-D", "N-S", "E-W"))],
    "esm": lambda samples: [esm(own, f"HN{label}") for own, label in zip(samples, "ZNE")],
    "seg2-little": lambda samples: [seg2(samples)],
    "seg2-big": lambda samples: [seg2(samples, form=5, order=">")],
    "zip": lambda samples: [zipped({"day/a.saf": saf(samples), "day/notes.txt": "Windy."})],
    "uff-binary": lambda samples: [three(uff, samples, (3, 2, 1), binary=True)],
    "sac-little": lambda samples: [sac(own, f"HH{label}") for own, label in zip(samples, "ZNE")],
    "sac-big": lambda samples: [sac(own, f"HH{label}", order=">") for own, label in zip(samples, "ZNE")],
    "miniseed": lambda samples: [three(miniseed, samples)],
}
TEXT_FORMATS = list(WRITERS)[:12]
