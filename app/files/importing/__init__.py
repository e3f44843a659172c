"""A file's rows, read into a study that exists."""
