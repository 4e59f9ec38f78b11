"""A bag through the engine: its history, and the expectations on it."""
