"""The selector node."""
