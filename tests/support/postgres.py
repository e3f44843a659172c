"""A real PostgreSQL on loopback, in a folder of its own, from the system's binaries."""

import itertools
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg

from tests.support.servers import free_port
from tests.support.studies import eventually
from tests.support.system import find_program

# PostgreSQL refuses to run as root.
NOBODY = 65534


class Postgres:
    def __init__(self, durable=False):
        if not (initdb := find_program("initdb")):
            raise RuntimeError("These tests need PostgreSQL 15 or later. Install it, and put its initdb on the PATH.")
        self._bin = Path(initdb).resolve().parent
        self.folder = Path(tempfile.mkdtemp(prefix="facetwise-postgres-"))
        self.port = free_port()
        self._durable = durable
        self._names = (f"study_{number}" for number in itertools.count())
        self._user = {}
        if os.name == "posix" and os.geteuid() == 0:
            os.chown(self.folder, NOBODY, NOBODY)
            self._user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        setup = [self._bin / "initdb", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"]
        subprocess.run(setup, cwd=self.folder, check=True, stdout=subprocess.DEVNULL, **self._user)
        self.start()

    def start(self):
        options = {"listen_addresses": "127.0.0.1", "unix_socket_directories": "", "port": self.port}
        options |= {"shared_buffers": "32MB", "fsync": "on" if self._durable else "off"}
        command = [self._bin / "postgres", "-D", "data", *(f"--{name}={value}" for name, value in options.items())]
        with (self.folder / "log").open("ab") as log:
            self._process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log, **self._user)
        eventually(self._is_up)

    def _is_up(self):
        assert self._process.poll() is None, (self.folder / "log").read_text()
        try:
            self.execute("SELECT 1")
        except psycopg.OperationalError:
            return False
        return True

    def url(self, name):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{name}"

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self, template="template1"):
        """The name of a new database."""
        name = next(self._names)
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")
        return name

    def drop(self, name):
        self.execute(f"DROP DATABASE {name} WITH (FORCE)")

    def stop(self):
        self._process.send_signal(signal.SIGINT)
        self._process.wait(60)

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)
