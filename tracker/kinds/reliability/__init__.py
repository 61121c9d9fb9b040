"""The kind `reliability`: the probability that a formula, a surface or the model itself fails."""
