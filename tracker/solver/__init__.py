"""The only code that drives OpenSeesPy: plain data in, plain data out."""
