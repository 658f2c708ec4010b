"""Errors that a user can act on. Fronts show their text; any other exception is a bug and keeps its trace."""

from __future__ import annotations


class HvsrError(Exception):
    """Something that the user can mend. The text names the file or value, the cause and the way out."""


class SettingsError(HvsrError, ValueError):
    """A setting, or a combination of settings, that cannot be used."""


class RecordingError(HvsrError):
    """A recording that cannot be read or processed."""


class SurveyError(HvsrError):
    """A survey file that cannot be opened or written."""


class CancelledError(HvsrError):
    """The user stopped the job. What it had finished is kept."""
