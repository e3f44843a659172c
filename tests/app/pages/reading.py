"""Reading pages without a browser."""

import html
import re
from html.parser import HTMLParser
from urllib.parse import urlsplit

from tests.support.studies import answer, ask, create


def text(response):
    """What a person reads on a page."""
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def tags(page):
    """Each tag's name and attributes."""
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda name, attributes: found.append((name, dict(attributes)))
    parser.feed(page)
    return found


def addresses(page):
    kinds = ("href", "src", "srcset", "action", "formaction", "hx-get", "hx-post")
    return [(kind, attributes[kind]) for _, attributes in tags(page) for kind in kinds if kind in attributes]


def crawl(client, start):
    """Every page that links lead to from `start`, one for each path."""
    pages, waiting = {}, [start]
    while waiting:
        address = waiting.pop()
        path = urlsplit(address).path
        if path and path not in pages and not re.search(r"/(static|export|run-sheet|docs|definition)\b", path):
            response = client.get(address)
            assert response.status_code == 200, f"{address}: {text(response)}"
            pages[path] = response.text
            waiting += [link for attribute, link in addresses(response.text) if attribute == "href"]
    return pages


def answered_study(client, definition, **reply):
    study = create(client, definition)
    answer(client, study, ask(client, study)[0]["id"], **reply)
    ask(client, study)
    return study


def hidden_fields(page):
    """Of several with one name, the last."""
    return {each["name"]: each.get("value", "") for _, each in tags(page.text) if each.get("type") == "hidden"}
