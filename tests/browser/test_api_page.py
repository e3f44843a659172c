"""The OpenAPI page."""

from playwright.sync_api import expect


def test_the_openapi_page_calls_the_api_and_needs_no_other_host(site, visit):
    page, asked = visit(f"{site.url}/healthz"), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{site.url}/docs")
    page.get_by_role("button", name="Authorize").first.click()
    page.locator(".modal-ux input").fill(site.api.headers["Authorization"].removeprefix("Bearer "))
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".modal-ux .btn-done").click()
    page.locator("#operations-Studies-create_study .opblock-summary-control").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table tbody .response-col_status")).to_have_text("201")
    assert [url for url in asked if not url.startswith((site.url, "data:"))] == []
