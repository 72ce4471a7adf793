"""A real `venue run` on a small sandbox, with ports that the venue picks."""

import json
import signal
import time
import urllib.request

from tests.support import forked

PASSWORD = "secret"
CLOCK = "2026-03-10T02:00:00Z"  # a Tuesday, 10:00 in Hong Kong
INSTRUMENTS = """symbol,market,lot,adv,prev_close
0700.HK,HK,100,20000000,400
0005.HK,HK,400,15000000,80
"""
_LIMITS = {"order_quantity": 5_000_000, "order_value_usd": 500_000_000, "day_value_usd": 5_000_000_000}


def _session(fix="4.4", **more):
    return {"fix": fix, "password": PASSWORD, **more}


def member(session, user, fix="4.4"):
    return {
        "role": "member",
        "qualified": True,
        "assets_usd": 5_000_000_000,
        "limits": _LIMITS,
        "sessions": {session: _session(fix, trader=user)},
        "users": {user: {"password": PASSWORD}},
    }


CONFIG = {
    "comp_id": "VENUE",
    "data_dir": "data",
    "fix": {"listen": "127.0.0.1:0"},
    "http": {"listen": "127.0.0.1:0"},
    "sandbox": {"clock": CLOCK},
    "fx": {"HKD": 7.8},
    "instruments": ["instruments.csv"],
    "markets": {"HK": {"profile": "asia", "brokers": ["BROKER"]}},
    "firms": {
        "alpha": member("ALPHA", "ann", "4.2"),
        "beta": member("BETA", "ben"),
        "broker": {"role": "broker", "sessions": {"BROKER": _session()}},
        "feed": {"role": "feed", "sessions": {"FEED": _session()}},
    },
    "staff": {
        "olga": {"role": "operator", "password": PASSWORD},
        "cora": {"role": "compliance", "password": PASSWORD},
    },
}


def merged(base, changes):
    """Mappings are merged at every depth, and None removes a key."""
    result = dict(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict) and isinstance(result.get(key), dict):
            result[key] = merged(result[key], value)
        else:
            result[key] = value
    return result


def write_config(folder, changes=None, instruments=INSTRUMENTS):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "instruments.csv").write_text(instruments)
    (folder / "venue.yaml").write_text(json.dumps(merged(CONFIG, changes or {}), indent=1))
    return folder / "venue.yaml"


def wait_until(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result


class VenueProcess:
    """Each start picks new ports. As a context manager, it kills the venue on the way out."""

    def __init__(self, folder, changes=None, instruments=INSTRUMENTS):
        self.folder = folder
        self.data_dir = folder / "data"
        self.path = write_config(folder, changes, instruments)
        self.process = None
        self.fix_port = self.http_port = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.http_port}"

    @property
    def log(self):
        """Of every run so far."""
        path = self.folder / "venue.log"
        return path.read_text(errors="replace") if path.exists() else ""

    def logged(self, event):
        whole_lines = self.log.split("\n")[:-1]
        lines = (json.loads(line) for line in whole_lines if line.startswith("{"))
        return [line for line in lines if line["event"] == event]

    def start(self, **popen_options):
        starts = len(self.logged("ready"))
        with open(self.folder / "venue.log", "ab") as log:
            self.process = forked.launch(["run", self.path], log, log, **popen_options)
        wait_until(lambda: self.process.poll() is not None or len(self.logged("ready")) > starts)
        assert self.process.poll() is None, f"the venue did not start:\n{self.log}"
        ready = self.logged("ready")[-1]
        self.fix_port, self.http_port = ready["fix_port"], ready["http_port"]
        return self

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def stop(self, signal_number=signal.SIGTERM):
        self.process.send_signal(signal_number)
        return self.process.wait(60)

    def restart(self):
        self.kill()
        return self.start()

    def command(self, name, *arguments):
        """Run `venue NAME CONFIG ARGUMENTS` to its end."""
        return forked.run(name, self.path, *arguments)

    def get(self, path):
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(self.url + path, timeout=30) as answer:
            return answer.read().decode()
