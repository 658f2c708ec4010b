"""Other programs' files: those of HVPROC, J-SESAME and Geopsy."""
