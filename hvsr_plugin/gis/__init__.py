"""Reading and writing layers and rasters."""
