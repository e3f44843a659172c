"""Answers and trade-offs: giving, correcting, withdrawing and listing them."""
