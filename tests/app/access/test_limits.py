"""The stated limits, tried on a real server whose memory and processor time are capped."""

import random

import psutil
import pytest

from facetwise.app import limits
from facetwise.app.limits import MB
from facetwise.engine import limits as engine_limits
from tests.support.servers import Server
from tests.support.studies import PNG, ask, attach, create, measurement, ok, read, refusal

# For each process, beyond what it has used by the end of its first step.
SPARE_BYTES = 1024 * MB
SPARE_SECONDS = 40


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("capped")
    # One arena, because each reserves address space, which is what the cap counts.
    server = Server(folder / "data", folder / "server.log", {"FACETWISE_SOLVERS": "1", "MALLOC_ARENA_MAX": "1"})
    try:
        with server.start().client() as client:
            study = create(client, measurement())
            ask(client, study)
            web = psutil.Process(server.pid)
            processes = [web, *web.children()]
            for process in processes if psutil.LINUX else ():
                process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + SPARE_BYTES,) * 2)
                process.rlimit(psutil.RLIMIT_CPU, (int(sum(process.cpu_times()[:2])) + SPARE_SECONDS,) * 2)
            yield client, study
            assert [each["id"] for each in ok(client.get("/api/studies"))] == [study]
            assert all(process.is_running() for process in processes)
    finally:
        server.kill()


def numbers(count):
    return [{"name": f"x{index}", "type": "integer", "low": 0, "high": 1} for index in range(count)]


def labels(count, name="kind"):
    return {"name": name, "type": "categorical", "values": [f"label {index}" for index in range(count)]}


def past(limit):
    """Just past a limit, and as far past it as a body has room for."""
    return limit + 1, max(25_000, 10 * limit)


def test_a_definition_past_a_limit_is_refused_with_the_limit(capped):
    client, _ = capped
    for field, name, change in [
        ("variables", "MAX_VARIABLES", lambda n: {"variables": numbers(n)}),
        ("variables[0].values", "MAX_LABELS", lambda n: {"variables": [labels(n)]}),
        ("name", "MAX_NAME_LENGTH", lambda n: {"name": "x" * n}),
        ("description", "MAX_DESCRIPTION_LENGTH", lambda n: {"description": "x" * n}),
        ("constraints", "MAX_CONSTRAINTS", lambda n: {"constraints": ["temperature <= 70"] * n}),
        ("constraints[0]", "MAX_CONSTRAINT_LENGTH", lambda n: {"constraints": ["1+" * (n // 2) + "temperature >= 0"]}),
        ("budget", "MAX_BUDGET", lambda n: {"budget": n}),
        ("initial", "MAX_INITIAL", lambda n: {"initial": n}),
    ]:
        limit = getattr(engine_limits, name)
        for size in past(limit):
            detail = refusal(client.post("/api/studies", json=measurement(**change(size))), 422)
            assert detail.startswith(f"{field}: "), detail
            assert f"{limit:,}" in detail, detail


def test_nesting_past_the_limit_is_refused(capped):
    client, study = capped
    for depth in (engine_limits.MAX_NESTING + 1, 2000):
        for text in ("(1+" * depth + "temperature" + ")" * depth + " <= 70", "not " * depth + "temperature <= 70"):
            detail = refusal(client.post("/api/studies", json=measurement(constraints=[text])), 422)
            assert detail.startswith("constraints[0]: "), detail
            assert str(engine_limits.MAX_NESTING) in detail, detail
    for method, route in (("POST", "/api/studies"), ("PUT", f"/api/studies/{study}/questions/1/answer")):
        assert "nested too deeply" in refusal(client.request(method, route, content="[" * MB), 422)


def test_a_body_past_its_limit_is_refused_whether_or_not_it_states_its_length(capped):
    client, study = capped
    assert "2 MB" in refusal(client.post("/api/join", content=b" " * (limits.MAX_BODY_BYTES + 1)), 413)
    assert "2 MB" in refusal(client.post("/api/join", content=(b" " * MB for _ in range(8))), 413)
    for route, most in ((f"/studies/{study}/settings", limits.MAX_BODY_BYTES), ("/new", limits.MAX_DEFINITION_BYTES)):
        page = client.post(route, data={"definition": "x" * (most + MB)})
        assert (page.status_code, f"{most // MB} MB" in page.text) == (413, True)
        assert "content-security-policy" in page.headers
    for size in (limits.MAX_MEDIA_BYTES + 1, limits.MAX_MEDIA_BODY_BYTES + 1):
        assert "50 MB" in refusal(attach(client, study, 1, PNG.ljust(size, b"\0")), 413)
    assert read(client, study, "/candidates/1")["media"] == []


def test_a_stranger_is_refused_before_a_large_body_is_read(capped):
    client, study = capped
    large = {"files": {"file": b" " * 3 * MB}, "headers": {"Authorization": ""}}
    refusal(client.post(f"/api/studies/{study}/candidates/1/media", **large), 401)


def test_a_batch_a_note_and_a_name_past_their_limits_are_refused(capped):
    client, study = capped
    route = f"/api/studies/{study}"
    assert "100" in refusal(client.post(f"{route}/ask?count={engine_limits.MAX_BATCH + 1}"), 422)
    long_note = {"value": 1, "note": "x" * (limits.MAX_NOTE_LENGTH + 1)}
    assert refusal(client.put(f"{route}/questions/1/answer", json=long_note), 422).startswith("note: at most 10,000")
    long_name = {"name": "x" * (limits.MAX_NAME_LENGTH + 1), "role": "judge"}
    assert refusal(client.post(f"{route}/invitations", json=long_name), 422).startswith("name: at most 200")
    long_preview = {"preview": "x" * (limits.MAX_PREVIEW_LENGTH + 1)}
    assert refusal(client.patch(f"{route}/settings", json=long_preview), 422).startswith("preview: ")


def test_a_definition_that_is_too_hard_to_decide_is_refused(capped):
    client, study = capped
    # A market split problem (Cornuéjols and Dawande, 1999): small, and far beyond branch and bound.
    weights = [random.Random(row).choices(range(1, 100), k=50) for row in range(6)]
    rows = [" + ".join(f"{w}*x{index}" for index, w in enumerate(row)) + f" == {sum(row) // 2}" for row in weights]
    detail = refusal(client.post("/api/studies", json=measurement(variables=numbers(50), constraints=rows)), 422)
    assert detail.startswith("constraints: ")
    assert "too hard to decide" in detail
    assert len(ask(client, study, count=2)) == 2
