"""Map styles as QGIS style documents (QML), written as text so that they need no QGIS."""
