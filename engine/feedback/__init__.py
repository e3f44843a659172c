"""Kinds of answer: which are valid, and what they tell the model."""
