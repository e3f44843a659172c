import logging

import pytest


def pytest_configure(config):
    config.addinivalue_line("markers", "falls_back: the test is about a step that falls back")


@pytest.fixture(autouse=True)
def no_step_falls_back(request, caplog):
    """The fall-back meets every guarantee, so it would hide a method that raises."""
    yield
    fell_back = [record for record in caplog.get_records("call") if record.levelno >= logging.WARNING]
    assert bool(fell_back) == bool(request.node.get_closest_marker("falls_back")), caplog.text
