"""`rmpis demo`: both nodes as processes, and what is heard of them."""
