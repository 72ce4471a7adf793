"""QuickFIX's own initiator as a client's engine: with a file store and a daily schedule, and polled by the test."""

from datetime import UTC, datetime, timedelta

import quickfix

from tests.support.fix_client import Received, utc_now
from tests.support.process import PASSWORD, wait_until
from venue.fix.wire.dictionary import dictionary_path


class Application(quickfix.Application):
    def __init__(self, version):
        super().__init__()
        self.reports, self.said = [], []
        self.logon_fields = {95: str(len(PASSWORD)), 96: PASSWORD} if version == "4.2" else {554: PASSWORD}

    def ignore(self, *_):
        pass

    onCreate = onLogon = onLogout = toApp = fromAdmin = ignore

    def toAdmin(self, message, _):
        for tag, value in self.logon_fields.items() if message.getHeader().getField(35) == "A" else ():
            message.setField(tag, value)
        self.said.append(Received(message.toString()))

    def fromApp(self, message, _):
        self.reports.append(Received(message.toString()))


class Initiator:
    """Each `with` is one run of the engine. Its day began twelve hours ago."""

    def __init__(self, name, version, folder, **options):
        self._application, self._folder = Application(version), folder
        self.reports, self.said = self._application.reports, self._application.said
        self.logon_fields = self._application.logon_fields
        self._identity = quickfix.SessionID(f"FIX.{version}", name, "VENUE")
        start, end = (f"{datetime.now(UTC) - timedelta(hours=12, minutes=pause):%H:%M:%S}" for pause in (0, 2))
        self._options = {"ConnectionType": "initiator", "SocketConnectHost": "127.0.0.1", "HeartBtInt": 30}
        self._options |= {"StartTime": start, "EndTime": end, "DataDictionary": dictionary_path(version), **options}

    def at(self, port):
        options, settings = quickfix.Dictionary(), quickfix.SessionSettings()
        for key, value in (self._options | {"SocketConnectPort": port}).items():
            options.setString(key, str(value))
        settings.set(self._identity, options)
        self._stores = quickfix.FileStoreFactory(str(self._folder))
        self._initiator = quickfix.SocketInitiatorBase(self._application, self._stores, settings)
        return self

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._initiator.stop(True)
        del self._initiator

    def is_logged_on(self):
        return self._initiator.isLoggedOn()

    def run_until(self, condition):
        return wait_until(lambda: self._initiator.poll() and condition(), 30)

    def send(self, kind, fields):
        message = quickfix.Message()
        message.getHeader().setField(35, kind)
        for tag, value in {60: utc_now(), **fields}.items():
            (message.getHeader() if tag == 115 else message).setField(tag, str(value))
        quickfix.Session.sendToTarget(message, self._identity)

    def log_out(self):
        self._initiator.getSession(self._identity).logout()
        self.run_until(lambda: not self.is_logged_on())

    def sleep_a_night(self):
        """Its store is dated a day earlier, so at its next start its own schedule finds that a new day has begun."""
        (stamp,) = self._folder.glob("*.session")
        stamp.write_text(utc_now(-86_400))
