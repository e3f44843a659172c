"""Every link in the manual leads somewhere, and every page and picture is led to."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [README, *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """The file and the anchor of each link that stays in the repository."""
    for address in re.findall(r'(?:\]\(|src=")([^)"]+)', prose(page)):
        if "://" not in address:
            path, _, anchor = address.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_link_is_dead(page):
    dead = [(path, at) for path, at in links(page) if not path.exists() or (at and at not in anchors(path))]
    assert dead == []


def test_the_readme_lists_every_page_and_make_target():
    assert set(PAGES[1:]) - {path for path, _ in links(README)} == set()
    (targets,) = re.findall(r"^\.PHONY: (.*)", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)
    assert set(re.findall(r"(?:^|`)make ([\w-]+)", README.read_text(encoding="utf-8"), re.MULTILINE)) == set(
        targets.split()
    )


def test_every_picture_is_shown():
    assert set((DOCS / "images").iterdir()) - {path for page in PAGES for path, _ in links(page)} == set()
