"""Alembic's scripts. `facetwise.app.storage.migrate` runs them on start."""
