"""Choosing windows as one chooses files: Ctrl adds or takes away, and Shift reaches from the last one."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt

from ...survey.site_in_memory import WindowKey, window_at
from .current import Current

_CONTROL, _SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


def click_window(current: Current, window: WindowKey | None, held: Qt.KeyboardModifier) -> None:
    chosen = current.chosen
    if not held & (_CONTROL | _SHIFT):
        current.choose([window] if window else [])
    elif window and held & _CONTROL:
        current.choose([each for each in chosen if each != window] if window in chosen else [*chosen, window])
    elif window:
        low, high = sorted((chosen[-1] if chosen else window, window))
        current.choose([*chosen, *(each for each in _keys(current) if low <= each <= high), window])


def click_time(current: Current, time: float, held: Qt.KeyboardModifier) -> None:
    click_window(current, key_at(current, time), held)


def key_at(current: Current, time: float) -> WindowKey | None:
    window = window_at(current.windows, time)
    return (current.stored.id, window.start, window.end) if window and current.stored else None


def choose_stretch(current: Current, start: float, end: float) -> None:
    """Add every window that reaches into a stretch of time."""
    low, high = sorted((start, end))
    current.choose([*current.chosen, *(each for each in _keys(current) if each[1] < high and each[2] > low)])


def choose_all(current: Current) -> None:
    current.choose(_keys(current))


def step_window(current: Current, by: int, *, adding: bool = False) -> None:
    """Choose the next window or the one before, and bring it into view."""
    keys = _keys(current)
    if not keys:
        return
    at = current.windows.index(current.window) + by if current.window else min(by, 0)
    _, start, end = key = keys[min(max(at, 0), len(keys) - 1) if adding and current.window else at % len(keys)]
    if current.zoom and not current.zoom[0] <= (start + end) / 2 <= current.zoom[1]:
        width = current.zoom[1] - current.zoom[0]
        first = max((start + end - width) / 2, 0)
        current.zoom = (first, first + width)
    current.choose([*current.chosen, key] if adding else [key])


def _keys(current: Current) -> list[WindowKey]:
    """The windows of the recording that shows."""
    return [(current.stored.id, each.start, each.end) for each in current.windows] if current.stored else []
