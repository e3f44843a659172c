"""Find the programs that tests need. Run with their names, it installs missing ones where that needs no password."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

PACKAGES = {"initdb": "postgresql", "WebKitWebDriver": "webkit2gtk-driver", "Xvfb": "xvfb"}


def find_program(name):
    """Debian keeps servers off the PATH, and PostgreSQL in a folder for each version."""
    postgres = sorted(Path("/usr/lib/postgresql").glob("[0-9][0-9]/bin"), reverse=True)
    return shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", *map(str, postgres)]))


def apt_install(*packages):
    """Whether the packages are now installed."""
    if not shutil.which("apt-get"):
        return False
    as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if as_root and not (shutil.which("sudo") and _succeeds([*as_root, "true"])):
        return False
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    _succeeds([*apt, "update"])
    return _succeeds([*apt, "install", "-y", "--no-install-recommends", *packages])


def _succeeds(command):
    return subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode == 0


if __name__ == "__main__":
    missing = [PACKAGES.get(name, name) for name in sys.argv[1:] if not find_program(name)]
    # One package that this system does not have must not keep the others out.
    failed = [each for each in missing if not apt_install(each)] if missing and not apt_install(*missing) else []
    if failed:
        print(f"Could not install {', '.join(failed)}, which some tests need.", file=sys.stderr)
