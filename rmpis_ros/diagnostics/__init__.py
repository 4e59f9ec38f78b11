"""What the selector says of itself, and where its model does not fit the traffic."""
