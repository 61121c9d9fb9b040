"""Ground motions, spectra, load patterns and limit states, with no solver and no database."""
