"""The constraints as matrices and curves, and which points meet them."""
