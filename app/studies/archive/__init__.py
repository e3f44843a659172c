"""A whole study as JSON data, and back: the same history, the same next question, and no token."""
