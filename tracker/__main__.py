"""`python -m tracker` is the `seistrack` command."""

from tracker.cli import main

main()
