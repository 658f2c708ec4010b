"""Layers, styles and layouts in QGIS."""
