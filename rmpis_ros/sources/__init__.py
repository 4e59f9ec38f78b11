"""From a message to symbols, and the account of every reading."""
