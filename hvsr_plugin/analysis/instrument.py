"""The amplitude response of a recording's sensor."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..errors import RecordingError, SettingsError
from ..findings.finding import Finding
from ..text.decoding import read_lines
from ..waveforms.recording import COMPONENT_NAMES, COMPONENTS, Recording
from .settings import CurveSettings

_MOST_ROOTS = 200


def instrument_response(
    recording: Recording, settings: CurveSettings, frequencies: np.ndarray
) -> tuple[np.ndarray | None, list[Finding]]:
    """The response of Z, N and E, a row each, or None where nothing is to be corrected; and any notes."""
    named = [settings.response_z, settings.response_n, settings.response_e]
    if not settings.instrument_correction:
        unused = Finding("responses-unused")
        return None, [unused] if any(named) else []

    own, notes = _own_response(recording, frequencies)
    rows = [read_poles_and_zeros(Path(path), frequencies) if path else own for path in named]
    unknown = [COMPONENT_NAMES[each] for each, row in zip(COMPONENTS, rows) if row is None]
    if len(unknown) == len(COMPONENTS):
        return None, [*notes, Finding("not-corrected", recording.name)]
    if unknown or (any(named) and not all(named) and not _keys_describe_sensor(recording)):
        raise SettingsError(
            f"{recording.name}: only some components have a response, which would distort H/V. Give a file "
            "for each of response_z, response_n and response_e."
        )
    response = np.array(rows)
    if recording.header.north_rotation % 180 and not np.allclose(response[1], response[2]):
        raise SettingsError(
            f"{recording.name} was turned to north, which mixes its horizontals, so they cannot have "
            "different responses. Give the same file for both."
        )
    return response, notes


def read_poles_and_zeros(path: Path, frequencies: np.ndarray) -> np.ndarray:
    """The amplitude response of a SAC poles-and-zeros file, in rad/s. Unlisted zeros are at the origin."""
    return np.abs(complex_response(path, frequencies))


def complex_response(path: Path, frequencies: np.ndarray) -> np.ndarray:
    """The response of a SAC poles-and-zeros file, with its phase."""
    roots, constant = _parse_poles_and_zeros(read_lines(path), path)
    s = 2j * np.pi * frequencies[:, None]
    return constant * np.prod(s - roots["ZEROS"], axis=1) / np.prod(s - roots["POLES"], axis=1)


def _parse_poles_and_zeros(lines: list[str], path: Path) -> tuple[dict[str, np.ndarray], float]:
    roots: dict[str, np.ndarray] = {}
    constant, section, listed = 0.0, "", {"ZEROS": 0, "POLES": 0}
    for number, line in enumerate(lines, 1):
        words = line.upper().replace("D+", "E+").replace("D-", "E-").split()
        if not words or words[0][0] in "*#":
            continue
        try:
            key, value = (word.replace(",", ".") for word in words)
            if key in ("ZEROS", "POLES") and key not in roots and 0 <= int(value) <= _MOST_ROOTS:
                section, roots[key] = key, np.zeros(int(value), dtype=complex)
            elif key == "CONSTANT":
                constant = float(value)
            else:
                roots[section][listed[section]] = complex(float(key), float(value))
                listed[section] += 1
        except (ValueError, KeyError, IndexError):
            raise SettingsError(
                f"{path.name}, line {number}: {line.strip()[:60]!r} does not belong here. The file must hold "
                "one channel: 'ZEROS n' and 'POLES n', each above its real and imaginary parts, and 'CONSTANT c'."
            ) from None
    if not roots or not 0 < abs(constant) < np.inf or not all(np.isfinite(each).all() for each in roots.values()):
        raise SettingsError(f"{path.name} holds no usable response. Give ZEROS, POLES and a CONSTANT, as SAC does.")
    if listed["POLES"] < len(roots.get("POLES", [])):
        raise SettingsError(f"{path.name} lists {listed['POLES']} of its {len(roots['POLES'])} poles. Add the rest.")
    return {key: roots.get(key, np.zeros(0)) for key in ("ZEROS", "POLES")}, constant


def _keys_describe_sensor(recording: Recording) -> bool:
    """Whether the header gives the response in absolute terms, so that it can stand beside a file's."""
    keys = recording.header.keys
    return bool(keys.get("RESPFILE") or (keys.get("TRANS_FACTOR") and keys.get("CONV_FACTOR")))


def _own_response(recording: Recording, frequencies: np.ndarray) -> tuple[np.ndarray | None, list[Finding]]:
    """The response that the header names in RESPFILE or describes with SAF's sensor keys."""
    notes = []
    if name := recording.header.keys.get("RESPFILE"):
        for path in recording.header.source.paths:
            if (path.parent / name).is_file():
                return read_poles_and_zeros(path.parent / name, frequencies), []
        notes.append(Finding("no-response-file", recording.name, file=name))

    natural, damping = _key(recording, "SENS_EIGFREQ"), _key(recording, "SENS_DAMPING")
    if natural is None or damping is None:
        return None, notes
    ratio = frequencies / natural
    is_accelerometer = recording.header.keys.get("SENSOR_TYPE", "").lower().startswith("acc")
    shape = (1 if is_accelerometer else ratio**2) / np.hypot(1 - ratio**2, 2 * damping * ratio)
    in_counts = recording.header.units.lower() in ("", "count", "counts")
    scale = (_key(recording, "TRANS_FACTOR") or 1) / (_key(recording, "CONV_FACTOR") or 1) if in_counts else 1
    return shape * scale, notes


def _key(recording: Recording, key: str) -> float | None:
    text = recording.header.keys.get(key, "")
    try:
        number = float(text.replace(",", ".")) if text else 0.0
    except ValueError:
        raise RecordingError(f"{recording.name}: {key} is {text!r}, not a number. Mend that line.") from None
    return number if 0 < number < np.inf else None
