"""Run uv with the given arguments. Where the machine has none, first put one in .tools.

This needs neither root nor pip nor venv, which Debian's Python lacks.
"""

from __future__ import annotations

import hashlib
import html
import io
import os
import platform
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import urlopen

VERSION = "0.13.15"
# The first release that installs dependency groups without a lock file.
OLDEST = (0, 7)
TOOLS = Path(__file__).resolve().parents[1] / ".tools"
OWN = TOOLS / "bin" / ("uv.exe" if sys.platform == "win32" else "uv")


def works(uv: str | Path) -> bool:
    try:
        said = subprocess.run([uv, "--version"], capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return False
    return tuple(map(int, re.findall(r"\d+", said)[:2])) >= OLDEST


def install_with_pip() -> None:
    """Preferred, because pip knows the machine's index, proxy and certificates."""
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--upgrade", "--target", str(TOOLS), f"uv=={VERSION}"]
    subprocess.run(command, capture_output=True, check=False)


def install_from_wheel() -> None:
    page = (os.environ.get("PIP_INDEX_URL") or "https://pypi.org/simple").rstrip("/") + "/uv/"
    if sys.platform == "darwin":
        tag = rf"macosx_\w+_{platform.machine()}"
    else:
        tag = rf"{'manylinux' if platform.libc_ver()[0] == 'glibc' else 'musllinux'}_\d+_\d+_{platform.machine()}"
    with urlopen(page, timeout=60) as listing:
        wheel = rf'href="([^"#]*uv-{re.escape(VERSION)}-[^"#]*{tag}[^"#]*\.whl[^"#]*)#sha256=(\w+)"'
        link = re.search(wheel, listing.read().decode())
    if link is None:
        raise OSError(f"{page} lists no uv {VERSION} for this machine")
    with urlopen(urljoin(page, html.unescape(link[1])), timeout=60) as download:
        data = download.read()
    if hashlib.sha256(data).hexdigest() != link[2]:
        raise OSError("the download does not match its checksum")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        OWN.parent.mkdir(parents=True, exist_ok=True)
        OWN.write_bytes(archive.read(f"uv-{VERSION}.data/scripts/uv"))
    OWN.chmod(0o755)


def find_uv() -> str:
    for known in (OWN, shutil.which("uv")):
        if known and works(known):
            return str(known)
    print(f"Installing uv {VERSION} into {TOOLS}", file=sys.stderr)
    install_with_pip()
    if not works(OWN):
        try:
            install_from_wheel()
        except OSError as error:
            sys.exit(f"uv could not be installed: {error}. Install it yourself and try again.")
    return str(OWN)


if __name__ == "__main__":
    if os.environ.get("PIP_INDEX_URL"):
        os.environ.setdefault("UV_DEFAULT_INDEX", os.environ["PIP_INDEX_URL"])
    uv = find_uv()
    if sys.platform == "win32":
        # There, exec returns to the shell at once.
        sys.exit(subprocess.call([uv, *sys.argv[1:]]))
    os.execv(uv, [uv, *sys.argv[1:]])
