"""One log format for the server, the workers and their solver processes."""

import logging


def configure_logs(level: str) -> None:
    """Log to standard error: Facetwise at `level`, libraries only when something is wrong."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s", level=logging.WARNING)
    logging.getLogger("facetwise").setLevel(level.upper())
