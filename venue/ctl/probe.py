"""A container's health check: `python -m venue.ctl.probe CONFIG` exits 0 if that venue is well, leader or standby."""

import os
import ssl
import sys
from http.client import HTTPException
from pathlib import Path
from urllib import request

from venue.ctl.client import Failure, address_in_configuration

TIMEOUT_S = 4


def probe(config: Path) -> str | None:
    """What is wrong, if anything."""
    # The certificate names the venue's public address, and the probe stays inside the container.
    unchecked = request.HTTPSHandler(context=ssl._create_unverified_context())
    try:
        url = os.environ.get("VENUE_READY_URL") or f"{address_in_configuration(config)}/healthz"
        request.build_opener(request.ProxyHandler({}), unchecked).open(url, timeout=TIMEOUT_S).close()
    except Failure as failure:
        return " ".join(failure.lines)
    except (OSError, HTTPException, ValueError) as error:
        return str(error)
    return None


if __name__ == "__main__":
    sys.exit(probe(Path(sys.argv[1])))
