"""Which certificates are out of date, or soon will be. Peers judge by the wall clock, so it does, even in a sandbox."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from venue.config.certificates.credentials import Certificate
from venue.config.model import Config, DialTls, Tls, User
from venue.markets.faults import Fault, quoted

NOTICE = timedelta(days=30)


class CertificateFile(NamedTuple):
    key: str  # in the configuration, as `fix.tls.cert`
    path: Path
    certificates: tuple[Certificate, ...]
    is_own: bool  # the venue's certificate and its chain, and not authorities

    @property
    def ends(self) -> datetime | None:
        return min((certificate.ends for certificate in self._counted()), default=None)

    def doubt(self, now: datetime) -> str:
        """What an operator should be told, if anything."""
        if not self.certificates:
            return "the dates of its certificate cannot be read, so nothing will warn of its expiry"
        doubts = [doubt for each in sorted(self._counted(), key=lambda each: each.ends) if (doubt := _doubt(each, now))]
        return "".join(doubts[:1]) + (f", and {len(doubts) - 1:,} more there need a look" if doubts[1:] else "")

    def failure(self, now: datetime) -> str:
        """Why no handshake that checks it can succeed, if none can. A peer may have its own way round a chain."""
        needed = self.certificates[:1] if self.is_own else self.certificates
        is_usable = not needed or any(each.starts <= now <= each.ends for each in needed)
        return "" if is_usable else _doubt(needed[0], now)

    def fault(self, cause: str) -> Fault:
        return Fault(str(self.path), 0, f"{self.key}: {cause}")

    def _counted(self) -> tuple[Certificate, ...]:
        """An authority that has been renewed under the same name no longer counts."""
        if self.is_own:
            return self.certificates
        return tuple({each.subject: each for each in sorted(self.certificates, key=lambda each: each.ends)}.values())


def certificate_files(config: Config) -> Iterator[CertificateFile]:
    sections: dict[str, Tls | DialTls | None] = {
        "fix.tls": config.fix.tls,
        "http.tls": config.http.tls,
        "metrics.tls": config.metrics.tls if config.metrics else None,
        "cluster.tls": config.cluster.tls if config.cluster else None,
        **{f"sessions.{name}.connect_tls": session.connect_tls for name, session in config.sessions.items()},
        **{_sign_on_key(user) + ".tls": user.provider.tls for user in config.users.values() if user.provider},
    }
    for section, tls in sections.items():
        if tls is None:
            continue
        if tls.cert:
            yield CertificateFile(f"{section}.cert", tls.cert, tls.credentials.chain, is_own=True)
        key, authority = ("client_ca", tls.client_ca) if isinstance(tls, Tls) else ("ca", tls.ca)
        if authority:
            yield CertificateFile(f"{section}.{key}", authority, tls.credentials.authorities, is_own=False)


def expiry_warnings(config: Config) -> list[Fault]:
    now = datetime.now(UTC)
    return [file.fault(doubt) for file in certificate_files(config) if (doubt := file.doubt(now))]


def expiry_faults(config: Config, running: Config | None = None) -> list[Fault]:
    """Those that a running venue already has are left out: refusing a reload would not mend them."""
    now = datetime.now(UTC)
    in_use = {file.key: file.certificates for file in certificate_files(running)} if running else {}
    new = [file for file in certificate_files(config) if file.certificates != in_use.get(file.key)]
    return [file.fault(failure) for file in new if (failure := file.failure(now))]


def renewals(old: Config, new: Config) -> Iterator[str]:
    before = {file.key: file.certificates for file in certificate_files(old)}
    for file in certificate_files(new):
        if file.ends and file.key in before and file.certificates != before[file.key]:
            yield f"{file.key} renewed, until {_moment(file.ends)}"


def _sign_on_key(user: User) -> str:
    return f"firms.{user.firm}.single_sign_on" if user.firm else "staff_single_sign_on"


def _doubt(certificate: Certificate, now: datetime) -> str:
    named = f"the certificate {quoted(certificate.subject)}"
    if now < certificate.starts:
        return f"{named} is not valid until {_moment(certificate.starts)}"
    if now > certificate.ends - NOTICE:
        return f"{named} {'expired' if now > certificate.ends else 'expires'} on {_moment(certificate.ends)}"
    return ""


def _moment(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d at %H:%M} UTC"
