import json

import pytest

from venue.config.loader import load


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def configured(tmp_path):
    """Loads a sandbox of one market, by default on the morning of Tuesday 10 March 2026."""

    def configured(*entries, market="IN", clock="2026-03-10T02:00:00Z", firms=None, **settings):
        document = {
            "comp_id": "VENUE",
            "data_dir": "data",
            "fix": {"listen": "127.0.0.1:0"},
            "http": {"listen": "127.0.0.1:0"},
            "sandbox": {"clock": clock},
            "fx": dict.fromkeys(("HKD", "INR", "KRW", "THB", "TWD", "IDR"), 10),
            "markets": {market: {"profile": "asia", **settings}},
            "firms": firms,
            "instruments": entries,
        }
        (tmp_path / "venue.yaml").write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
        return load(tmp_path / "venue.yaml")

    return configured
