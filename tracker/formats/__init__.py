"""Files of other programs, in and out.

Accelerograms, pushover curves, hazard curves and fragility exports each have a protocol and a table
called FORMATS. A reader raises ValueError with the cause, and `blaming` adds the file's name.
"""
