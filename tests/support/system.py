"""Install system packages for the tests, where that needs no password. Run as a module, it takes their names."""

import os
import shutil
import subprocess
import sys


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
    search = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
    missing = [name for name in sys.argv[1:] if not shutil.which(name, path=search)]
    if missing and not apt_install(*missing):
        print(f"Could not install {', '.join(missing)}, which some tests need.", file=sys.stderr)
