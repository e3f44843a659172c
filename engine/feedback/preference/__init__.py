"""Preferences: a judge puts candidates in order."""
