"""Fitting a model on held-out folds, and measuring a model on labelled rows."""
