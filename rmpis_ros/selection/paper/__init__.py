"""The paper's Algorithms 1 and 2, its baselines, and its ratios and theorems."""
