"""An engineer's own OpenSees model, in Python or Tcl, run as it was written."""
