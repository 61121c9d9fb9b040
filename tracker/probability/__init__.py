"""Distributions, sampling and fits: arrays in, arrays out."""
