"""Terminal views, plots and HTML."""
