"""Results of dynamic analyses from other programs: stripes, capacities, pairs and fitted curves."""
