"""People at one bench, each sending the forms of the page that they last saw."""

import html
import re

from tests.app.pages.reading import tags, text
from tests.support.studies import ask, create, invite, measurement, ok, read


class Tab:
    """A person's page, which stays as it was drawn until they send one of its forms."""

    def __init__(self, client, study, address="answer"):
        self.client, self.reply = client, client.get(f"/studies/{study}/{address}")

    @property
    def text(self):
        return text(self.reply)

    def form(self, button):
        (form,) = [
            each
            for each in re.findall(r"<form.*?</form>", self.reply.text, re.S)
            if re.search(rf">{button}\b(?! the paste)", each)
        ]
        found = tags(form)
        shown = (each for tag, each in found if tag == "input" and "name" in each)
        fields = {
            each["name"]: each.get("value", "on")
            for each in shown
            if each.get("type") not in ("radio", "checkbox") or "checked" in each
        }
        notes = re.findall(r'<textarea name="([^"]*)"[^>]*>\n(.*?)</textarea>', form, re.S)
        lists = re.findall(r'<select name="([^"]*)"(?:(?!</select>).)*?value="([^"]*)" selected', form, re.S)
        return found[0][1]["action"], fields | {name: html.unescape(value) for name, value in (*notes, *lists)}

    def press(self, button, typed=(), times=1):
        action, fields = self.form(button)
        for _ in range(times):
            self.reply = self.client.post(action, data=fields | dict(typed))
        return self.reply.status_code

    def choose(self, button, label, times=1):
        name, value = re.search(rf'name="([^"]*)" value="([^"]*)"[^>]*>\s*<span>\s*{label}', self.reply.text).groups()
        return self.press(button, {name: value}, times)


class Lab:
    def __init__(self, client, client_for, size=1, **overrides):
        self.client, self.definition = client, measurement(**overrides)
        self.study = create(client, self.definition)
        self.questions = ask(client, self.study, size)
        self.people = [client_for(invite(client, self.study, "experimenter", name)) for name in ("Ann", "Bo")]

    def tabs(self, address="answer"):
        return [Tab(person, self.study, address) for person in self.people]

    def entries(self):
        return read(self.client, self.study, "/history")["entries"]

    def results(self):
        return [list((entry["outcomes"] or {}).values()) for entry in self.entries()]

    def redefine(self, **overrides):
        ok(self.client.put(f"/api/studies/{self.study}/definition", json=self.definition | overrides))
