"""Scenarios, and the synthetic sensors that act them out."""
