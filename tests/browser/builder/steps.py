"""What people do in the builder."""


def variable(page, number):
    return page.get_by_role("group", name=f"Variable {number}", exact=True)


def fill_variable(page, number, name, kind, **fields):
    row = variable(page, number)
    row.get_by_label("Name").fill(name)
    row.get_by_label("Type").select_option(label=kind)
    for label, text in fields.items():
        row.get_by_role("textbox", name=label).fill(text)


def outcome(page, number):
    return page.get_by_role("group", name=f"Outcome {number}", exact=True)


def more(row):
    row.locator("summary").click()
    return row


def study_id(page):
    return page.url.split("/studies/")[1].split("/")[0]
