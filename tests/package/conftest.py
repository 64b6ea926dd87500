import logging

import pytest


@pytest.fixture
def said(caplog):
    """Returns the warnings since its last call, as one text."""

    def take():
        lines = [it.getMessage() for it in caplog.records if it.levelno >= logging.WARNING]
        caplog.clear()
        return "\n".join(lines)

    return take
