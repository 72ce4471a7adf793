"""A configuration once it is loaded and checked. `venue.config.loader.load(path)` makes one."""

from functools import cached_property
from ipaddress import IPv4Network, IPv6Network
from pathlib import Path
from typing import Literal

from msgspec import Struct

from venue.config.certificates.credentials import Credentials, for_dialling, for_serving
from venue.core.model.setup import Instrument, Setup
from venue.core.model.terms import Role, StaffRole
from venue.markets.calendars.almanac import Almanac

LEAST_PASSWORD_LENGTH = 12
Network = IPv4Network | IPv6Network
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Address(Struct, frozen=True):
    host: str
    port: int


class Tls(Struct, frozen=True, dict=True):
    cert: Path
    key: Path
    client_ca: Path | None = None

    @cached_property
    def credentials(self) -> Credentials:
        """Read as the configuration is loaded, and then kept."""
        return for_serving(self.cert, self.key, self.client_ca)


class Password(Struct, frozen=True):
    """Either `hashed` or `plain` is set. Check it with `venue.config.access.passwords.matches`."""

    hashed: str = ""
    plain: str = ""  # from `password_env`, or `password` in a sandbox
    in_the_file: bool = False  # as plain text, so that a slow hash would protect nothing

    def __repr__(self) -> str:
        return "Password(...)"


class FixServer(Struct, frozen=True):
    listen: Address
    tls: Tls | None = None
    max_connections: int = 1000
    max_pending_logons: int = 200
    logon_timeout_s: int = 10
    max_unread_bytes: int = 16 * 2**20


class HttpServer(Struct, frozen=True):
    listen: Address
    tls: Tls | None = None
    token_lifetime_s: int = 12 * 3600
    max_streams_per_user: int = 8
    idle_timeout_s: int | None = None
    least_password_length: int = LEAST_PASSWORD_LENGTH


class MetricsServer(Struct, frozen=True):
    listen: Address
    tls: Tls | None = None


class ConditionalTags(Struct, frozen=True):
    tag: int = 23012
    firm_up_id_tag: int = 23014
    conditional: str = "C"
    request: str = "R"
    firm_up: str = "F"


class DialTls(Struct, frozen=True, dict=True):
    ca: Path | None = None  # by default the system's
    cert: Path | None = None
    key: Path | None = None

    @cached_property
    def credentials(self) -> Credentials:
        """Read as the configuration is loaded, and then kept."""
        return for_dialling(self.cert, self.key, self.ca)


class FixSession(Struct, frozen=True, kw_only=True):
    name: str
    firm: str
    role: Role
    version: Literal["4.2", "4.4"]
    password: Password | None  # a dialled session sends its `plain` one, if it has one
    drop_copy: bool = False
    rate_limit: int | None = None  # messages a second
    connect: Address | None = None
    connect_tls: DialTls | None = None
    heartbeat_s: int = 30  # of a dialled session
    reconnect_s: int = 5
    reset_on_logon: bool = False
    conditional_tags: ConditionalTags = ConditionalTags()
    depth: Literal["top", "full"] | None = None  # of a feed; None is `top` until a snapshot shows otherwise
    catch_up_us: int = 1_000_000  # how long the venue may be behind a feed (MKT-15)
    symbols_per_request: int | None = None  # of a feed's subscriptions
    copies_orders: bool = False  # a drop copy of every report, and not only of fills
    reports: Literal["plain", "full"] = "plain"
    user_tags: bool = True
    on_behalf_of: dict[str, str] = {}  # a hub's firms, by OnBehalfOfCompID(115)
    allocations: bool = False  # a broker takes AllocationInstructions (ORD-9)
    reset_at_s: int | None = None  # a time of day in `timezone`
    reset_on: str = ""  # one of WEEKDAYS; by default every day
    timezone: str = "UTC"
    certificate: str = ""  # the subject that its client certificate must have
    allow_from: tuple[Network, ...] = ()  # by default anywhere
    reinstated: str = ""  # why what was withdrawn may log on again (OPS-5)
    withdrawn: bool = False  # the record says so, whatever the file says
    # What a dialled session's vendor assigned.
    username: str = ""
    sender_comp_id: str = ""  # by default the venue's `comp_id`
    sender_sub_id: str = ""
    target_sub_id: str = ""
    deliver_to: str = ""


class Provider(Struct, frozen=True, kw_only=True):
    """An OpenID provider, and the venue as its client."""

    issuer: str
    client_id: str
    client_secret: Password | None = None
    redirect_uri: str
    claim: str = "sub"  # the one that says who a user is
    max_age_s: int | None = None  # since the provider last checked the user
    checks_second_factor: bool = False
    tls: DialTls | None = None

    def spelling(self, subject: str) -> str:
        """Only ASCII is folded, or a look-alike such as the Kelvin sign would pass for a K."""
        return subject.lower() if self.claim == "email" and subject.isascii() else subject


class User(Struct, frozen=True, kw_only=True):
    """A firm's trader, or with `staff_role` a member of staff. Names are unique across both."""

    name: str
    password: Password
    firm: str = ""
    staff_role: StaffRole | None = None
    covers: tuple[str, ...] = ()  # the `firms` of a coverage user
    administrator: bool = False  # of its firm's logins
    reinstated: str = ""  # why what was withdrawn may log in again (OPS-5)
    provider: Provider | None = None  # if it can log in by single sign-on
    subject: str = ""  # who it is there
    needs_second_factor: bool = False


class Sandbox(Struct, frozen=True):
    clock_us: int | None = None  # None follows the wall clock
    running: bool = False  # start at `clock_us` and tick on from there


class Cluster(Struct, frozen=True, kw_only=True):
    """This node's place in a cluster, and how it reaches NATS."""

    name: str = "venue"
    group: str = "main"
    node: str
    servers: tuple[Address, ...]
    user: str = ""
    password: Password | None = None
    tls: DialTls | None = None
    lease_us: int = 2_000_000
    most_hold_us: int = 20_000_000
    retention_bytes: int = 8 * 2**30


class RecordSettings(Struct, frozen=True):
    segment_bytes: int = 2**30
    segment_folders: tuple[Path, ...] = ()  # they need not exist: trading never waits for a mount


class Config(Struct, frozen=True, kw_only=True):
    path: Path
    comp_id: str
    data_dir: Path
    record: RecordSettings = RecordSettings()
    fix: FixServer
    http: HttpServer
    metrics: MetricsServer | None = None  # None serves them on the HTTP port
    sandbox: Sandbox | None
    setup: Setup
    instruments: dict[str, Instrument]
    sessions: dict[str, FixSession]
    users: dict[str, User]
    cluster: Cluster | None = None  # if set, `setup` and `instruments` are only its group's part
    whole_day_limits_usd: dict[str, int] = {}  # by firm, over all of a cluster's groups
    almanacs: dict[str, Almanac] = {}  # by market
    warnings: tuple[str, ...] = ()
