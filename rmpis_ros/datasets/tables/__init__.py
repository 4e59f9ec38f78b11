"""A CSV table as a dataset."""
