"""The ways to choose the next question, `pwas` and `auto`, built from the other rooms."""
