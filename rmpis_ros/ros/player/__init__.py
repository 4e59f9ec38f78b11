"""`rmpis play`: a bag or a table, published to a live selector."""
