"""Times Arpent beside its peers, and prints ratios. `make bench` runs it."""
