"""Making a model from a labelled log."""
