"""From a place in a message to one in the model's frame."""
