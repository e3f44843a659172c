"""A sheet's cells, and what each holds: a number, a label, a failure or nothing yet."""
