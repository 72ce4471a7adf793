from pathlib import Path

import pytest

from tests.fix.conftest import rig, venue
from tests.support.npm import installed

__all__ = ["rig", "venue"]


@pytest.fixture(scope="session")
def jspurefix():
    return installed(Path(__file__).parent / "jspurefix")
