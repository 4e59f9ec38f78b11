"""A matrix in a CSV file: its grid, its names, and which axis is the true class."""
