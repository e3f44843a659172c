"""The ways to choose the next questions, `pwas` and `auto`, built from the other rooms.

`method.Method` is the seam, and `step.py` holds each to the same guarantees.
"""
