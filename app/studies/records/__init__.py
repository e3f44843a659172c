"""A study inside a transaction: its state, its definition, its candidates, and its history as the engine takes it."""
