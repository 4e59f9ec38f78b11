"""Measuring a model on labelled rows, and the paper's study."""
