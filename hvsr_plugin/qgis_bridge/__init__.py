"""What ties the engine to QGIS: layers, layouts and threads."""
