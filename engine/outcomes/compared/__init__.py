"""A compared outcome: judges put candidates in order."""
