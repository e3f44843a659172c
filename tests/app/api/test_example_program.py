"""examples/chime.py keeps a study supplied with sounds."""

import io
import os
import re
import subprocess
import sys
import wave
from pathlib import Path

import requests

PROGRAM = Path(__file__).parents[3] / "examples" / "chime.py"


def test_a_judge_hears_every_candidate_with_nobody_attending(server):
    env = os.environ | {"URL": server.url, "TOKEN": server.token, "no_proxy": "127.0.0.1"}
    with subprocess.Popen([sys.executable, PROGRAM], env=env, stdout=subprocess.PIPE, text=True) as program:
        try:
            study, token = re.fullmatch(r"Study (\w+)\. .*token=(\w+)\n", program.stdout.readline()).groups()

            def call(method, route, token=token, **sent):
                with requests.Session() as session:
                    session.trust_env, session.headers["Authorization"] = False, f"Bearer {token}"
                    reply = session.request(method, f"{server.url}/api/studies/{study}{route}", **sent)
                reply.raise_for_status()
                return reply

            call("POST", "/extend", server.token, json={"budget": 2})
            heard = {}
            while questions := call("POST", "/ask?wait=120").json()["questions"]:
                for candidate in questions[0]["candidates"]:
                    (sound,) = candidate["media"]
                    heard[candidate["id"]] = call("GET", f"/media/{sound['id']}").content
                call("PUT", f"/questions/{questions[0]['id']}/answer", json={"choice": "a"})
            assert program.communicate(timeout=60)[0].startswith("The best: {'pitch'")
        finally:
            program.kill()
    assert len(set(heard.values())) == len(heard) >= 3
    for content in heard.values():
        with wave.open(io.BytesIO(content)) as sound:
            assert sound.getnframes() / sound.getframerate() == 1.5
