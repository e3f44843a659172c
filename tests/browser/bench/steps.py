"""What an experimenter does in the grid of results."""

from playwright.sync_api import expect

from tests.browser.steps import press

CLIPBOARD = ["clipboard-read", "clipboard-write"]


def cells(page, grid="grid", column="value"):
    return page.locator(f'#{grid} input[data-column="{column}"]')


def texts(fields):
    return fields.evaluate_all("fields => fields.map(field => field.value)")


def rows(page, grid="grid"):
    """Each row's code and its settings, as text."""
    return page.locator(f"#{grid} tbody").evaluate_all(
        """rows => rows.map(row => [row.dataset.code, Object.fromEntries(
            [...row.querySelectorAll("td[data-name]")].map(cell => [cell.dataset.name, cell.textContent.trim()]))])"""
    )


def paste(cell, lines):
    """Through the clipboard, with the line ends that Excel gives it."""
    cell.page.evaluate("text => navigator.clipboard.writeText(text)", "".join(f"{line}\r\n" for line in lines))
    cell.click()
    cell.press("ControlOrMeta+v")


def get_batch(page, size):
    page.get_by_label("Run several at once").fill(str(size))
    press(page, "Get a batch")
    expect(cells(page)).to_have_count(size)


def expect_progress(page, text):
    expect(page.locator("#study-head .progress")).to_have_text(text)
