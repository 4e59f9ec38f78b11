"""Finding the best set and proving it: local search, the tree with its cuts, and bounds."""
