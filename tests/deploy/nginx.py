"""A real nginx on loopback that runs deploy/nginx.conf, with a certificate of its own."""

import shutil
import socket
import ssl
import subprocess
import tempfile
from pathlib import Path

import httpx2

from tests.support.servers import free_port
from tests.support.studies import PATIENCE, eventually
from tests.support.system import find_program

SITE = Path(__file__).parents[2] / "deploy" / "nginx.conf"
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


class Nginx:
    def __init__(self):
        # Started by root, nginx works as another user, who cannot enter pytest's folders.
        self.folder = Path(tempfile.mkdtemp(prefix="facetwise-nginx-"))
        self.folder.chmod(0o755)
        self.port, self.plain_port = free_port(), free_port()
        self.origin = f"https://localhost:{self.port}"
        self.url = f"{self.origin}/facetwise"
        self._process = None

    def start(self, upstream_port):
        certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost"
        files = "-addext subjectAltName=DNS:localhost -keyout key.pem -out certificate.pem"
        subprocess.run([*certify.split(), *files.split()], cwd=self.folder, check=True, capture_output=True)
        (self.folder / "nginx.conf").write_text(self._configuration(upstream_port))
        program = find_program("nginx")
        assert program, "These tests need nginx."
        with (self.folder / "error.log").open("ab") as errors:
            self._process = subprocess.Popen([program, "-p", self.folder, "-c", "nginx.conf"], stderr=errors)
        eventually(self._is_up)

    def _configuration(self, upstream_port):
        """Only names, ports and paths change, as on a real machine."""
        site = SITE.read_text()
        for old, new in {
            "listen 80;": f"listen 127.0.0.1:{self.plain_port};",
            "listen 443 ": f"listen 127.0.0.1:{self.port} ",
            "127.0.0.1:8000;": f"127.0.0.1:{upstream_port};",
            "lab.example.com": "localhost",
            "/etc/ssl/facetwise": str(self.folder),
            "/var/log/nginx": str(self.folder),
        }.items():
            assert old in site
            site = site.replace(old, new)
        temporary = "".join(f"{name}_temp_path {name}; " for name in TEMPORARY)
        # As a distribution's nginx.conf does, this logs whole requests wherever the site does not say otherwise.
        shared = f"access_log default.log combined; {temporary}"
        return f"daemon off; pid nginx.pid; error_log stderr; events {{}}\nhttp {{ {shared}\n{site} }}"

    def _is_up(self):
        assert self._process.poll() is None, self.logs()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def client(self, token=None):
        trust = ssl.create_default_context(cafile=self.folder / "certificate.pem")
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx2.Client(base_url=self.url, headers=headers, verify=trust, timeout=2 * PATIENCE, trust_env=False)

    def logs(self):
        return "".join(file.read_text() for file in self.folder.glob("*.log"))

    def close(self):
        if self._process:
            self._process.terminate()
            self._process.wait(60)
        shutil.rmtree(self.folder)
