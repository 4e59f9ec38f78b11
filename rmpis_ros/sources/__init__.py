"""From a message to measurements: fields, symbols, ids and places, with a count of every drop."""
