"""Other programs' files: HVPROC, Geopsy, and GIS formats."""
