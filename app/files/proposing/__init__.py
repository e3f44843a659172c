"""A new study, proposed from a file's columns."""
