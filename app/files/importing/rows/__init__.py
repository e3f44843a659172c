"""Each row read as settings and an answer."""
