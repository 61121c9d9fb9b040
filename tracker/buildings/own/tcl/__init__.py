"""Runs OpenSees Tcl scripts on OpenSeesPy."""
