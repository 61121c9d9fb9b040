"""What the built-in frames share."""
