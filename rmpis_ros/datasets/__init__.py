"""Labelled logs: what each sensor read, beside the true class."""
