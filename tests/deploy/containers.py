"""What Docker would make of the Dockerfile and docker-compose.yml, so that their commands can run without it."""

import io
import json
import re
import shutil
from pathlib import Path

import yaml
from dockerfile_parse import DockerfileParser

from tests.support.servers import ADMIN_TOKEN, free_port

ROOT = Path(__file__).parents[2]
IMAGE = DockerfileParser(fileobj=io.BytesIO((ROOT / "Dockerfile").read_bytes()))


def instruction(name):
    """The arguments of the Dockerfile's last such line."""
    return [line["value"] for line in IMAGE.structure if line["instruction"] == name][-1]


def health_check():
    return json.loads(instruction("HEALTHCHECK").partition(" CMD ")[2])


def copy_build_context(target):
    rules = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    assert rules[0] == "*"
    ignored = shutil.ignore_patterns(*(rule.removeprefix("**/") for rule in rules if rule.startswith("**/")))
    target.mkdir()
    for source in (ROOT / rule[1:] for rule in rules if rule.startswith("!")):
        if source.is_dir():
            shutil.copytree(source, target / source.name, ignore=ignored)
        else:
            shutil.copy(source, target)


def services(profiles=(), **variables):
    """The services that start, with `${NAME:+if set}` and `${NAME:-default}` filled in."""

    def fill(match):
        name, sign, text = match.groups()
        value = variables.get(name, "")
        return (value and text) if sign == "+" else (value or text)

    def filled(text):
        # The innermost first.
        while (inner := re.sub(r"\$\{(\w+):([+-])([^${}]*)\}", fill, text)) != text:
            text = inner
        return text

    every = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    return {
        name: each
        | {"environment": {key: filled(value) for key, value in each["environment"].items()}}
        | {"ports": list(map(filled, each.get("ports", ())))}
        for name, each in every.items()
        if "profiles" not in each or set(each["profiles"]) & set(profiles)
    }


def command(service):
    return service.get("command", json.loads(IMAGE.cmd))


def environment(service, data_dir):
    """The container's settings, moved to loopback, a free port and a folder of the test's."""
    settings = {name: value for name, value in IMAGE.envs.items() if name != "PATH"} | service["environment"]
    here = {"FACETWISE_HOST": "127.0.0.1", "FACETWISE_PORT": str(free_port()), "FACETWISE_DATA_DIR": str(data_dir)}
    assert here.keys() <= settings.keys()
    return settings | here | {"FACETWISE_ADMIN_TOKEN": ADMIN_TOKEN}
