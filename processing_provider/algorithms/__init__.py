"""The provider registers every algorithm defined here. Each imports its job on use, so QGIS starts quickly."""
