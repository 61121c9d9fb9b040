"""The kind `capacity`: pushovers of random samples, and a lognormal model of each limit state."""
