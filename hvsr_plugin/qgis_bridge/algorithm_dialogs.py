"""Opening an algorithm's dialog, from the menu or from the workbench."""

from __future__ import annotations

from typing import Any


def open_dialog(name: str, values: dict[str, Any] | None = None) -> Any:
    import processing

    dialog = processing.createAlgorithmDialog(f"hvsr:{name}", values or {})
    dialog.show()
    return dialog
