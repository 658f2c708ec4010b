"""A document described once, and written as PDF or DOCX by hand: QGIS ships no library for either."""
