"""HVSR Microzonation: a QGIS plugin, and a Python API that needs no QGIS.

The names in `__all__` are the public API. Each is imported on first use, so that QGIS starts quickly.
"""

from __future__ import annotations

from typing import Any

_HOMES = {
    # One site
    "read_recordings": "waveforms.reading",
    "Recording": "waveforms.recording",
    "ReadSettings": "waveforms.settings",
    "Settings": "analysis.settings",
    "compute_curve": "analysis.hv",
    "compute_azimuths": "analysis.hv",
    "Result": "analysis.result",
    "Finding": "findings.finding",
    # A survey
    "run_survey": "survey.run",
    "load_stations": "survey.loading.job",
    "LoadSettings": "survey.loading.settings",
    "select_windows": "survey.compute",
    "compute_hv": "survey.compute",
    "preview_stations": "survey.loading.preview",
    "drop_site": "survey.site_edits",
    "drop_recording": "survey.site_edits",
    "move_recording": "survey.site_edits",
    "merge_sites": "survey.site_edits",
    "place_site": "survey.placing",
    "pick_f0": "survey.review",
    "mark_checked": "survey.review",
    "reproduce_result": "survey.review",
    "read_sites": "survey.storage.results",
    "read_result": "survey.storage.results",
    "export_survey": "deliverables.export",
    "export_curves": "deliverables.curve_tables",
    "CurveTableSettings": "deliverables.settings",
    "make_demo": "survey.demo",
    # Microzonation
    "site_parameters": "mapping.site_parameters",
    "fit_thickness_law": "mapping.boreholes",
    "make_surface": "mapping.surfaces",
    "interpolate_at": "mapping.point_estimates",
    "make_zones": "mapping.zones",
    "keep_zones": "mapping.own_zones",
    "check_resonance": "mapping.buildings",
    "propose_sites": "mapping.proposals",
    "ParameterSettings": "zonation.settings",
    "SurfaceSettings": "zonation.settings",
    "InterpolationSettings": "zonation.settings",
    "ZoneSettings": "zonation.settings",
    "ResonanceSettings": "zonation.settings",
    "ProposalSettings": "zonation.settings",
    # The ground
    "read_model": "ground.model_file",
    "model_curves": "ground.forward",
    "amplify": "ground.amplification",
    "AmplificationSettings": "ground.settings",
    "model_ground": "mapping.ground_models",
    "GroundSettings": "ground.survey_settings",
    "set_model": "survey.ground_by_hand",
    "amplify_sites": "survey.ground_amplification",
    "read_ground": "survey.storage.ground_results",
    "export_profiles": "deliverables.profiles",
    "invert": "ground.inversion",
    "Constraints": "ground.constraints",
    "InversionSettings": "ground.inversion_settings",
    "Ensemble": "ground.ensemble",
    # Deliverables
    "deliver": "deliverables.delivery",
    "write_report": "deliverables.report.job",
    "write_note": "deliverables.report.notes",
    "add_photos": "deliverables.report.notes",
    "remove_photos": "deliverables.report.notes",
    "read_notes": "deliverables.report.notes",
    "draw_section": "deliverables.section",
    "export_italian": "deliverables.italian",
    "ExportSettings": "deliverables.settings",
    "ReportSettings": "deliverables.report.settings",
    "SectionSettings": "deliverables.settings",
    "ItalianSettings": "deliverables.settings",
    # Other programs' files
    "write_saf": "waveforms.saf_writer",
    "convert_to_saf": "waveforms.convert",
    "run_hvproc": "exchange.hvproc.run",
    "import_hvproc": "exchange.hvproc.importing",
    "export_hvproc": "exchange.hvproc.exporting",
    "import_geopsy": "exchange.geopsy.importing",
    "read_curve": "exchange.curve_file",
    "export_geopsy": "exchange.geopsy.exporting",
    # The signal toolbox
    "apply_steps": "signals.preprocessing",
    "set_steps": "survey.steps",
    "response_spectra": "signals.response_spectra",
    "ResponseSettings": "signals.settings",
    "standard_spectral_ratio": "signals.spectral_ratio",
    "compute_spectral_ratios": "survey.spectral_ratios",
    "read_spectral_ratios": "survey.storage.ratio_results",
    "RatioSettings": "signals.settings",
    # Progress and errors
    "Feedback": "feedback",
    "ProgressBar": "feedback",
    "HvsrError": "errors",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(__import__(f"{__name__}.hvsr_plugin.{_HOMES[name]}", fromlist=[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "classFactory"]


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .hvsr_plugin.plugin import HvsrPlugin

    return HvsrPlugin(iface)
