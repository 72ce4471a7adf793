"""What a service asks of wherever its record is kept."""

from prometheus_client.registry import Collector

from venue.config.model import Config
from venue.core.engine import Engine
from venue.core.model.setup import Setup
from venue.record.errors import RecordError
from venue.record.folder import Folder
from venue.record.record import Record
from venue.record.restoring import mark_older_backup, take_up_backup
from venue.runtime.clock import Clock
from venue.runtime.sequencer import Journal, Sequencer


class Backend:
    """The embedded record, which needs nobody's leave. A cluster's leader overrides all of it."""

    collectors: tuple[Collector, ...] = ()

    @property
    def leading(self) -> bool:
        return True

    def open_record(self, config: Config) -> Record:
        folder = Folder(config.data_dir)
        if stream := folder.stream_name():
            raise RecordError(
                f"{folder.path} belongs to a cluster (stream {stream}), and the configuration has no `cluster`. "
                f"To leave the cluster for good, stop all its nodes and remove {folder.stream}"
            )
        mark_older_backup(folder)
        return Record(config.data_dir, config.sandbox is not None, config.record)

    def take_up(self, record: Record) -> None:
        """Before the core is loaded."""
        take_up_backup(record)

    def sequencer(self, engine: Engine, journal: Journal, clock: Clock) -> Sequencer:
        return Sequencer(engine, journal, clock)

    async def approve(self, config: Config) -> None:
        """Before a reload. Raises ConfigError."""

    def setup(self, config: Config) -> Setup:
        """What the core is to be given."""
        return config.setup

    def begin(self) -> None:
        """A run's first commands have been submitted, and nothing is stored or served yet."""
