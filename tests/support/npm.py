"""Test tools that come from npm."""

import fcntl
import os
import shutil
import subprocess

import pytest


def installed(folder):
    """The folder, with the packages of its lock file installed."""
    if not (shutil.which("node") and shutil.which("npm")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"node and npm are needed for {folder.name}")
    stamp = folder / "node_modules" / "installed"
    with open(folder / "package-lock.json") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # tests run in several processes
        wanted = lock.read()
        if not stamp.exists() or stamp.read_text() != wanted:
            command = ["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund"]
            subprocess.run(command, cwd=folder, check=True, timeout=600)
            stamp.write_text(wanted)
    return folder
