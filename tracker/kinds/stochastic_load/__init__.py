"""The kind `pushover-fragility`: a steel frame under a stochastic seismic load, from pushovers."""
