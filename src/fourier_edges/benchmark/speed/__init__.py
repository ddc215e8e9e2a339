"""The speed benchmark: our methods and their peers, timed in one run on one thread."""
