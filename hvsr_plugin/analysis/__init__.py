"""Arrays in, results out: windows, spectra, curves and peaks."""
