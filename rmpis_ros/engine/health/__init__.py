"""Which sensors are usable, by their statuses and their silence."""
