"""The public surface as a list of facts. `make snapshot` adds new ones to surface.txt, and never drops one."""

import dataclasses
import inspect
import tempfile
from functools import reduce
from operator import getitem
from pathlib import Path

import click
from pydantic import BaseModel

from facetwise import engine
from facetwise.app.cli import COMMANDS, main
from facetwise.app.service import open_service
from facetwise.app.settings import Settings, load_settings
from facetwise.app.web import create_app
from tests.support.routes import routes_of

SNAPSHOT = Path(__file__).with_name("surface.txt")
# Outside the OpenAPI document, but in people's hands.
ADDRESSES = {"HEAD /healthz", "GET /signin", "GET /docs", "GET /openapi.json"}
# A fact that ends so binds callers, so it may not be added to something that already exists.
REQUIRED = " (required)"


def _inputs(owner, name, required):
    yield f"{owner} < {name}"
    if required:
        yield f"{owner} < {name}{REQUIRED}"


def _arguments(owner, function):
    yield owner
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name not in ("self", "cls")]
    for position, each in enumerate(parameters):
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield from _inputs(owner, each.name, each.default is each.empty)
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{owner} < {each.name} at {position}"


def _python():
    for name in engine.__all__:
        thing, owner = getattr(engine, name), f"python {name}"
        yield owner
        if inspect.isfunction(thing):
            yield from _arguments(owner, thing)
            continue
        if dataclasses.is_dataclass(thing):
            yield from (f"{owner}.{field.name}" for field in dataclasses.fields(thing))
        elif issubclass(thing, BaseModel):
            yield from (f"{owner}.{field}" for field in thing.model_fields)
        for member, value in vars(thing).items():
            if isinstance(value, property) and not member.startswith("_"):
                yield f"{owner}.{member}"
            elif inspect.isroutine(value) and (member == "__init__" or not member.startswith("_")):
                yield from _arguments(f"{owner}.{member}", getattr(thing, member))


def _command_line():
    for name in COMMANDS:
        yield (owner := f"command {name}")
        for each in main.get_command(click.Context(main), name).params:
            for flag in (*each.opts, *each.secondary_opts):
                yield from _inputs(owner, flag, each.required)
            yield from (f"{owner} < {each.opts[0]} = {choice}" for choice in getattr(each.type, "choices", ()))
    yield from (f"setting FACETWISE_{name.upper()}" for name in Settings.model_fields)


def _fields(owner, schema, document, path=""):
    """Each field by its path, with its listed values. `owner` ends in < for an input and > for an output."""
    if "$ref" in schema:
        schema = reduce(getitem, schema["$ref"].split("/")[1:], document)
    for inner in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *filter(None, [schema.get("items")])):
        yield from _fields(owner, inner, document, path)
    for value in schema.get("enum", [schema["const"]] if "const" in schema else ()):
        yield f"{owner} {path} = {value}"
    for name, inner in schema.get("properties", {}).items():
        field = f"{path}.{name}".lstrip(".")
        yield f"{owner} {field}"
        if owner.endswith("<") and not path and name in schema.get("required", ()):
            yield f"{owner} {field}{REQUIRED}"
        yield from _fields(owner, inner, document, field)


def _http(app):
    yield from (f"http {route}" for route in ADDRESSES & set(routes_of(app)))
    document = app.openapi()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            yield (owner := f"http {method.upper()} {path}")
            for each in operation.get("parameters", ()):
                if each["in"] == "query":
                    yield from _inputs(owner, f"?{each['name']}", each["required"])
                    yield from _fields(f"{owner} <", each["schema"], document, f"?{each['name']}")
            for body in operation.get("requestBody", {}).get("content", {}).values():
                yield from _fields(f"{owner} <", body["schema"], document)
            for status, reply in operation["responses"].items():
                if status.startswith("2"):
                    schema = reply.get("content", {}).get("application/json", {}).get("schema", {})
                    named = schema.get("items", schema).get("$ref", "").rpartition("/")[2]
                    yield f"{owner} > {status} {'list of ' * ('items' in schema)}{named}".strip()
                    # Many routes give the same shape, whose fields are listed once.
                    yield from _fields(f"reply {named or owner} >", schema, document)


def facts(app):
    definition = engine.Definition.model_json_schema()
    return {*_python(), *_fields("definition <", definition, definition), "definition", *_command_line(), *_http(app)}


def recorded():
    return set(SNAPSHOT.read_text(encoding="utf-8").splitlines()) if SNAPSHOT.exists() else set()


def broken(old, new):
    """What a program written against `old` would trip over."""
    dropped = {fact for fact in old - new if not fact.endswith(REQUIRED)}
    demanded = {fact for fact in new - old if fact.endswith(REQUIRED) and fact.partition(" < ")[0] in old}
    return sorted(dropped | demanded)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        settings = load_settings(data_dir=folder, database_url=f"sqlite:///{folder}/facetwise.db")
        with open_service(settings, create=True) as service:
            current = facts(create_app(service))
    if faults := broken(recorded(), current):
        raise SystemExit("These changes would break programs written against a release:\n" + "\n".join(faults))
    SNAPSHOT.write_text("".join(f"{fact}\n" for fact in sorted(current | recorded())), encoding="utf-8")
