"""Commands that need a part of the configuration do not depend on the rest."""

import pytest

from tests.support.process import write_config
from venue.cli import main
from venue.config.excerpts import load_cluster_access, load_markets, load_record_place
from venue.config.loader import ConfigError, load

SPOILT = {
    "staff": {"sam": {"role": "settlement", "password_env": "NOT_SET_ANYWHERE"}},
    "firms": {"alpha": {"qualifed": True}, "gamma": "firms/no-such-file.yaml"},
    "fix": {"tls": {"cert": "gone.crt", "key": "gone.key"}},
    "misspelt": True,
}
CLUSTER = {"node": "a", "servers": ["127.0.0.1:4222"], "user": "venue"}


def test_the_records_place_needs_nothing_else(tmp_path):
    path = write_config(tmp_path, SPOILT | {"markets": {"HK": {"profile": "aisa"}}, "cluster": CLUSTER})
    (tmp_path / "instruments.csv").unlink()
    place = load_record_place(path)
    assert (place.data_dir, place.sandbox) == (tmp_path / "data", True)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("datadir: data\n", "`data_dir` is required"),
        ("data_dir: one\ndata_dir: other\n", "venue.yaml:2: data_dir: is given twice"),
        ("data_dir: data\nsandbox: perhaps\n", "venue.yaml:2: sandbox"),
        ("data_dir: [data\n", "not valid YAML"),
        ("just words\n", "`data_dir` is required"),
    ],
)
def test_a_fault_in_what_is_needed_is_still_refused(tmp_path, text, fault):
    (tmp_path / "venue.yaml").write_text(text)
    with pytest.raises(ConfigError, match=fault):
        load_record_place(tmp_path / "venue.yaml")


def test_the_calendar_and_the_lists_need_no_firm_and_are_a_nodes_own(tmp_path, capsys):
    groups = {"main": {"markets": ["HK"], "day_limit_pct": 50}, "other": {"markets": ["SG"], "day_limit_pct": 50}}
    sound = {"fx": {"SGD": 1.3}} | {
        "markets": {"SG": {"profile": "asia"}},
        "cluster": CLUSTER | {"password": "secret", "groups": groups},
    }
    whole = load(write_config(tmp_path, sound))
    path = write_config(tmp_path, sound | SPOILT)
    part = load_markets(path)
    assert (list(part.markets), part.instruments) == (["HK"], whole.instruments)
    assert part.markets["HK"].calendar == whole.setup.markets["HK"].calendar
    assert load_cluster_access(path) == whole.cluster
    assert main(["calendar", str(path)]) == main(["instruments", "--config", str(path)]) == 0
    assert "0700.HK" in capsys.readouterr().out
