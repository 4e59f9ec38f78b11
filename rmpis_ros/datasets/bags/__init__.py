"""Bags as labelled logs: which fields are sensors, what they read, and what was true."""
