"""What every page must pass."""

from axe_playwright_python.sync_playwright import Axe

# A preview is the admin's own HTML, in a frame that nothing can reach into.
OPTIONS = {"resultTypes": ["violations"], "iframes": False}


def check_page(page):
    """No serious accessibility violation, and no sideways scrolling."""
    page.wait_for_load_state()
    violations = Axe().run(page, options=OPTIONS).response["violations"]
    serious = [
        f"{violation['id']}: {node['html']} {node['failureSummary']}"
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
    assert not serious, f"{page.url}\n" + "\n".join(serious)
    assert page.evaluate("document.documentElement.scrollWidth - innerWidth") <= 0, page.url
