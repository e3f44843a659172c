"""Measurements: an experimenter runs a candidate and reads its outcomes."""
