"""A folder that can lose power: it goes back to what `shim.c` saw synced."""

import os
import shutil
import subprocess
from pathlib import Path

SECTOR_BYTES = 512


def build_shim(folder):
    library = folder / "shim.so"
    source = Path(__file__).with_name("shim.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-O1", "-o", library, source], check=True, timeout=120)
    return library


class Disk:
    def __init__(self, folder):
        self.path, self._synced = folder.resolve() / "disk", folder.resolve() / "synced"
        self.path.mkdir(parents=True)
        self._synced.mkdir()

    @property
    def environment(self):
        return {"SHIM_DISK": str(self.path), "SHIM_SYNCED": str(self._synced)}

    def cut_power(self, tear=None):
        """Nothing may be running. Returns whether anything but SQLite's shared memory was lost.

        With a random generator as `tear`, some of the unsynced sectors reach the disk after all.
        """
        before = self._contents()
        after = dict(self._survivors(self.path, self.path.stat().st_ino, tear))
        self._start_from(after)
        return any(data != after.get(path, b"") for path, data in before.items() if not path.name.endswith("-shm"))

    def sync(self):
        """Take all that is there now as durable."""
        self._start_from(self._contents())

    def _start_from(self, after):
        for folder in (self.path, self._synced):
            shutil.rmtree(folder)
            folder.mkdir()
        for path, data in after.items():
            if data is None:
                path.mkdir(mode=0o700)
            else:
                path.write_bytes(data)
                self._kept(path.stat().st_ino, "data").write_bytes(data)
                os.link(path, self._kept(path.stat().st_ino, "pin"))
        for folder in (self.path, *(path for path, data in after.items() if data is None)):
            lines = [f"{'folder' if p.is_dir() else 'file'} {p.stat().st_ino} {p.name}\n" for p in folder.iterdir()]
            self._kept(folder.stat().st_ino, "names").write_text("".join(lines))

    def _contents(self):
        return {path: None if path.is_dir() else path.read_bytes() for path in sorted(self.path.rglob("*"))}

    def _survivors(self, folder, inode, tear):
        for line in self._read(inode, "names").decode().splitlines():
            kind, child, name = line.split(" ", 2)
            if kind == "folder":
                yield folder / name, None
                yield from self._survivors(folder / name, child, tear)
            else:
                synced = self._read(child, "data")
                yield folder / name, _torn(synced, self._read(child, "pin"), tear) if tear else synced

    def _kept(self, inode, ending):
        return self._synced / f"{inode}.{ending}"

    def _read(self, inode, ending):
        path = self._kept(inode, ending)
        return path.read_bytes() if path.exists() else b""


def _torn(synced, written, rng):
    kept_share = rng.choice((0.5, 0.97))
    data = bytearray(synced.ljust(len(written), b"\0"))
    for start in range(0, len(written), SECTOR_BYTES):
        if rng.random() < kept_share:
            sector = written[start : start + SECTOR_BYTES]
            data[start : start + len(sector)] = sector
    return bytes(data)
