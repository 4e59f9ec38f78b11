"""Beliefs over the classes, and the decisions that follow from them."""
