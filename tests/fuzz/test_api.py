"""schemathesis on every operation of the API, against an app in this process."""

import random
from contextlib import suppress

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable

from tests.fuzz.mutations import NO_HANG, SEED, TIMES
from tests.support.studies import answer, ask, attach, create, measurement, ok, preference

pytestmark = NO_HANG

RULES = settings(
    max_examples=2 * TIMES + 1,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


def furnished(client, definition):
    """The ids of a study that has one of everything, so that requests get past the 404."""
    study = create(client, definition)
    (question,) = ask(client, study)
    answer(client, study, question["id"], **({"value": 1} if "objective" in definition else {"choice": "a"}))
    invitation = ok(client.post(f"/api/studies/{study}/invitations", json={"name": "Ann", "role": "viewer"}), 201)
    media = ok(attach(client, study, question["candidates"][0]["id"]), 201)
    numbered = dict.fromkeys(("question_id", "candidate_id", "answer_id", "import_id"), 1)
    return numbered | {"study_id": study, "invitation_id": invitation["id"], "media_id": media["id"]}


def send(client, case):
    stated = case.as_transport_kwargs(base_url=str(client.base_url))
    request = requests.Request(**stated).prepare()
    headers = {name: value for name, value in request.headers.items() if name == "Content-Type"}
    return client.request(request.method, request.url, content=request.body, headers=headers)


@pytest.mark.parametrize("mode", schemathesis.GenerationMode, ids=lambda mode: mode.value)
def test_every_reply_is_as_described_or_a_refusal_with_its_cause(client, mode):
    schema = schemathesis.openapi.from_dict(ok(client.get("/openapi.json")))
    operations = [result.ok() for result in schema.get_all_operations()]
    # Whatever pauses, ends or deletes a study comes after what needs it running.
    operations.sort(
        key=lambda each: (each.method == "delete", each.path.endswith(("pause", "finish")), -len(each.path))
    )
    studies = [furnished(client, measurement(budget=99)), furnished(client, preference(budget=99))]
    chance, succeeded = random.Random(SEED), set()

    def check(case):
        if chance.random() < 0.8:
            ids = chance.choice(studies)
            case.path_parameters = {name: ids.get(name, value) for name, value in case.path_parameters.items()}
        if case.path.endswith("/ask"):
            case.query.setdefault("wait", 0)
        reply = send(client, case)
        assert reply.status_code < 500 and (reply.status_code != 401 or case.path == "/api/join"), reply.text
        if reply.is_error:
            assert isinstance(reply.json()["detail"], str) and reply.json()["detail"]
        else:
            succeeded.add(case.operation.label)
            case.validate_response(reply, checks=[schemathesis.checks.response_schema_conformance])

    for operation in operations:
        # An operation that takes no input has no invalid one.
        with suppress(Unsatisfiable):
            seed(SEED)(RULES(given(operation.as_strategy(mode))(check)))()
    assert len(succeeded) > len(operations) / 3
