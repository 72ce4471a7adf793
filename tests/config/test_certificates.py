"""What loading, `venue check`, a reload and the watch make of certificates and their dates."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization

from tests.fix.certificates import certificate
from tests.support.process import write_config
from venue.cli import main
from venue.config.certificates.expiry import certificate_files, expiry_faults
from venue.config.changes import describe
from venue.config.loader import ConfigError, load, load_again
from venue.runtime.certificates import CertificateWatch

EXPIRED, EARLY, SOON, SOUND = (-9, -1), (1, 365), (-1, 29), (-1, 31)


def tls(folder, name, days=SOUND):
    return dict(zip(("cert", "key"), certificate(folder, name, *days), strict=True))


def joined(folder, *files):
    (folder / "joined.crt").write_text("".join(Path(file).read_text() for file in files))
    return str(folder / "joined.crt")


def everywhere(files):
    dialling = files | {"ca": files["cert"]}
    return {
        "fix": {"tls": files | {"client_ca": files["cert"]}},
        "http": {"tls": files},
        "metrics": {"listen": "127.0.0.1:0", "tls": files},
        "cluster": {"node": "a", "servers": ["localhost:1"], "tls": dialling},
        "firms": {"feed": {"sessions": {"FEED": {"connect": "localhost:1", "connect_tls": dialling}}}},
    }


@pytest.mark.parametrize(
    "days, status, words", [(EXPIRED, 2, "expired on"), (EARLY, 2, "is not valid until"), (SOON, 0, "expires on")]
)
def test_check_judges_every_certificate_and_a_start_only_warns(tmp_path, capsys, days, status, words):
    path = write_config(tmp_path, everywhere(tls(tmp_path, "venue", days)))
    assert main(["check", str(path)]) == status
    said = capsys.readouterr().err
    assert re.findall(rf"venue\.crt: (\S+): the certificate 'CN=venue' {words} ", said) == [
        *("fix.tls.cert", "fix.tls.client_ca", "http.tls.cert", "metrics.tls.cert", "cluster.tls.cert"),
        *("cluster.tls.ca", "sessions.FEED.connect_tls.cert", "sessions.FEED.connect_tls.ca"),
    ]
    assert load(path).warnings == tuple(said.replace("warning: ", "").splitlines())


def test_one_expired_among_authorities_or_in_a_chain_is_only_a_warning(tmp_path):
    files, old = tls(tmp_path, "venue"), tls(tmp_path, "old", EXPIRED)
    both = joined(tmp_path, files["cert"], old["cert"])
    config = load(write_config(tmp_path, {"fix": {"tls": files | {"cert": both, "client_ca": both}}}))
    assert ["'CN=old' expired" in warning for warning in config.warnings] == [True, True]
    assert expiry_faults(config) == []


def test_an_authority_that_was_renewed_under_its_name_is_not_warned_of(tmp_path):
    (tmp_path / "new").mkdir()
    both = joined(tmp_path, tls(tmp_path / "new", "ca")["cert"], tls(tmp_path, "ca", EXPIRED)["cert"])
    assert load(write_config(tmp_path, {"fix": {"tls": tls(tmp_path, "venue") | {"client_ca": both}}})).warnings == ()


def test_a_certificate_that_only_openssl_reads_still_serves(tmp_path):
    files = tls(tmp_path, "venue")
    cert = Path(files["cert"])
    cert.write_text(cert.read_text().replace("CERTIFICATE", "TRUSTED CERTIFICATE"))
    config = load(write_config(tmp_path, {"http": {"tls": files}}))
    assert "cannot be read, so nothing will warn" in config.warnings[0] and expiry_faults(config) == []


def test_a_key_that_cannot_be_used_is_told_apart(tmp_path):
    files = tls(tmp_path, "venue")
    key = serialization.load_pem_private_key(Path(files["key"]).read_bytes(), None)
    locked = serialization.BestAvailableEncryption(b"sample")
    (tmp_path / "locked.key").write_bytes(
        key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, locked)
    )
    for bad, cause in ((tls(tmp_path, "other")["key"], "is not the key of"), ("locked.key", "is encrypted")):
        with pytest.raises(ConfigError, match=cause) as refusal:
            load(write_config(tmp_path, everywhere(files | {"key": bad})))
        assert len(refusal.value.faults) == 5


def test_a_reload_refuses_an_expired_certificate_only_if_it_is_new(tmp_path):
    running = load(write_config(tmp_path, {"http": {"tls": tls(tmp_path, "venue", EXPIRED)}}))
    assert describe(running, load_again(running)) == []
    for days, cause in ((EXPIRED, "expired on"), (EARLY, "not valid until")):
        tls(tmp_path, "venue", days)
        with pytest.raises(ConfigError, match=cause):
            load_again(running)


def test_a_reload_takes_other_files_but_does_not_turn_tls_on_or_off(tmp_path):
    running = load(write_config(tmp_path, everywhere(tls(tmp_path, "venue"))))
    write_config(tmp_path, everywhere(tls(tmp_path, "next")))
    assert sum("renewed, until" in change for change in describe(running, load_again(running))) == 8
    write_config(tmp_path, everywhere(tls(tmp_path, "next")) | {"http": {}})
    with pytest.raises(ConfigError, match=r"http\.tls changed .* needs a restart"):
        load_again(running)


def test_a_live_venue_is_warned_of_each_listener_without_tls(tmp_path):
    def plain(**changes):
        config = load(write_config(tmp_path, {"sandbox": None, "firms": None, "staff": None, **market, **changes}))
        return re.findall(r"(\w+): has no `tls`", "\n".join(config.warnings))

    market, files = {"markets": {"HK": {"brokers": None}}}, tls(tmp_path, "venue")
    assert plain(metrics={"listen": "192.0.2.1:9100"}) == ["fix", "http", "metrics"]
    assert plain(metrics={"listen": "127.0.0.1:9100"}, fix={"tls": files}) == ["http"]
    assert plain(sandbox=True) == []


def test_the_watch_alerts_once_a_day_from_a_month_before_and_at_the_end(tmp_path):
    config, alerts = load(write_config(tmp_path, {"http": {"tls": tls(tmp_path, "venue")}})), []
    watch, [file] = CertificateWatch(lambda: config, alerts.append), certificate_files(config)

    def told(hours_left):
        alerts.clear()
        watch.look(file.ends - timedelta(hours=hours_left))
        return [re.search(r"expire[sd]", alert.text)[0] for alert in alerts]

    assert [told(hours) for hours in (721, 719, 696, 695, 1, -1, -2)] == [
        *([], ["expires"], [], ["expires"], ["expires"], ["expired"], [])
    ]
    [sample] = next(watch.collect()).samples
    assert sample.labels == {"key": "http.tls.cert"}
    assert sample.value == pytest.approx((datetime.now(UTC) + timedelta(days=31)).timestamp(), abs=3600)
