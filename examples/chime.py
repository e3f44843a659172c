"""Tune a doorbell's chime by ear. This program renders each new candidate as a sound, so the study runs unattended.

    pip install requests
    TOKEN=the-admin-token python chime.py

It starts a study and prints the link for its judge. Set STUDY to a study's id to go on with that one, and URL if the
server is not at http://127.0.0.1:8000. For a study of your own, change DEFINITION and `render`.
"""

import io
import math
import os
import struct
import time
import wave
from typing import Any

import requests

DEFINITION = {
    "name": "Doorbell chime",
    "feedback": "preference",
    "variables": [
        {"name": "pitch", "type": "integer", "low": 300, "high": 1200, "step": 10, "unit": "Hz"},
        {"name": "brightness", "type": "continuous", "low": 0, "high": 1, "step": 0.05},
        {"name": "decay", "type": "continuous", "low": 0.1, "high": 0.6, "step": 0.05, "unit": "s"},
    ],
    "budget": 20,
}
RATE, SECONDS = 16_000, 1.5
# The overtones of a struck bar, as multiples of its pitch.
PARTIALS = (1, 2.76, 5.4)


def render(pitch: float, brightness: float, decay: float) -> bytes:
    """A WAV file."""
    weights = [brightness**rank for rank in range(len(PARTIALS))]

    def level(at: float) -> float:
        tones = (
            weight * math.sin(math.tau * pitch * each * at) for weight, each in zip(weights, PARTIALS, strict=True)
        )
        return math.exp(-at / decay) * sum(tones) / sum(weights)

    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 2, RATE, 0, "NONE", ""))
        sound.writeframes(
            b"".join(struct.pack("<h", round(25_000 * level(i / RATE))) for i in range(int(RATE * SECONDS)))
        )
    return file.getvalue()


def call(method: str, path: str, **sent: Any) -> Any:
    url = os.environ.get("URL", "http://127.0.0.1:8000") + "/api" + path
    reply = requests.request(
        method, url, headers={"Authorization": f"Bearer {os.environ['TOKEN']}"}, timeout=90, **sent
    )
    if not reply.ok:
        raise SystemExit(reply.json()["detail"])
    return reply.json()


def start() -> str:
    study = str(call("POST", "/studies", json=DEFINITION)["id"])
    # The judge gets a pair only once both of its sounds are there.
    call("PATCH", f"/studies/{study}/settings", json={"hold_for_media": True, "blind": True})
    invitation = call("POST", f"/studies/{study}/invitations", json={"name": "Listener", "role": "judge"})
    print(f"Study {study}. Listen at {invitation['url']}", flush=True)
    return study


def main() -> None:
    study = "/studies/" + (os.environ.get("STUDY") or start())
    while (asked := call("POST", f"{study}/ask"))["state"] not in ("finished", "exhausted", "error"):
        shown = {each["id"]: each for question in asked["questions"] for each in question["candidates"]}
        for id_, candidate in shown.items():
            if not candidate["media"]:
                call(
                    "POST",
                    f"{study}/candidates/{id_}/media",
                    files={"file": ("chime.wav", render(**candidate["values"]))},
                )
        time.sleep(0.3)
    found = call("GET", study)
    print(found["error"] or f"The best: {found['best'] and found['best']['values']}")


if __name__ == "__main__":
    main()
