"""What people do on the pages, and the studies that they do it in."""

import io
import wave

from PIL import Image
from playwright.sync_api import expect

COLD_BREW = {
    "name": "Cold brew",
    "description": "Which glass is better?",
    "feedback": "preference",
    "variables": [
        {"name": "coffee", "type": "continuous", "low": 40, "high": 120, "step": 0.5, "unit": "g"},
        {"name": "steep time", "type": "integer", "low": 8, "high": 24, "unit": "h"},
        {"name": "grind", "type": "ordinal", "values": [600, 800, 1200], "unit": "µm"},
        {"name": "roast", "type": "categorical", "values": ["light", "medium", "dark"]},
    ],
    "constraints": ["coffee + 2*`steep time` <= 150", 'if roast == "dark" then grind >= 800'],
    "budget": 30,
}


def press(scope, name):
    _click(scope.get_by_role("button", name=name, exact=True))


def follow(scope, name):
    _click(scope.get_by_role("link", name=name, exact=True))


def _click(control):
    """A page that the click opens has its scripts running before the test goes on."""
    control.click()
    control.page.wait_for_load_state()


def heading(page, name):
    return page.get_by_role("heading", name=name, exact=True)


def shown_settings(scope):
    """The settings listed in a card, as text and without their units."""
    scope.locator("dd").first.wait_for()
    names, values = scope.locator("dt").all_inner_texts(), scope.locator("dd").all_inner_texts()
    return {name: value.partition("\u00a0")[0] for name, value in zip(names, values, strict=True)}


def shown_question(page):
    return int(page.locator(".pair").get_attribute("data-question"))


def look(page):
    """A question takes no answer in the moment after it has appeared."""
    expect(page.locator("#choose-skip")).to_be_enabled()


def judge(page, name=None, key=None):
    """Answer the pair on the page by a button or a key, and wait until it has gone."""
    question = shown_question(page)
    if key:
        look(page)
        page.keyboard.press(key)
    else:
        press(page, name)
    expect(page.locator(f'.pair[data-question="{question}"]')).to_have_count(0)
    return question


def measure(card, text):
    """Type a value into an experiment's card and save it."""
    card.locator("[name=value]").fill(text)
    save(card, "Save")


def save(card, button):
    gone = card.page.locator(f"#{card.get_attribute('id')}")
    press(card, button)
    expect(gone).to_have_count(0)


def picture():
    data = io.BytesIO()
    Image.new("RGB", (40, 30), "teal").save(data, "PNG")
    return {"name": "photo.png", "mimeType": "image/png", "buffer": data.getvalue()}


def recording():
    data = io.BytesIO()
    with wave.open(data, "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(16000))
    return {"name": "take.wav", "mimeType": "audio/wav", "buffer": data.getvalue()}
