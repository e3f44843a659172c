"""Amendments: the changes that a running study can take, and what each does to its history."""
