"""Keeping the active set: plans for each loss, and the process that solves them."""
