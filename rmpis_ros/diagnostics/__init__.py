"""Where a model meets nothing in the real traffic: one account for the node, replay and check."""
