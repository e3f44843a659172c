"""An experimenter and a decision maker, each at their own page of one study."""

from playwright.sync_api import expect

from tests.browser.bench.steps import paste, rows
from tests.browser.steps import heading, judge, press


def run_batch(page, size, readings):
    """Ask for a batch, and paste each row's `readings`, a column an outcome."""
    page.get_by_label("Run several at once").fill(str(size))
    press(page, "Get a batch")
    expect(page.locator("#grid tbody")).to_have_count(size)
    batch = rows(page)
    paste(page.locator("#grid input[data-column]").first, ["\t".join(map(str, readings(at))) for _, at in batch])
    press(page, "Save all")
    for code, _ in batch:
        expect(page.locator(f'#grid tbody[data-code="{code}"]')).to_have_count(0)


def weigh(page, times, utility):
    """Answer trade-offs by the `utility` of each side's numbers."""
    for _ in range(times):
        expect(heading(page, "Which would you rather have?")).to_be_visible()
        a, b = (
            utility(*(float(text.split()[0]) for text in side.locator("dd > span:first-child").all_inner_texts()))
            for side in page.locator(".side").all()
        )
        judge(page, key="a" if a > b else "b")
