"""A small study, and files for it."""

import csv
import io
import zipfile

import openpyxl

BREW = {
    "name": "Brew",
    "feedback": "measurement",
    "objective": {"name": "yield", "goal": "maximize", "unit": "%"},
    "variables": [
        {"name": "coffee", "type": "continuous", "low": 40, "high": 120, "unit": "g"},
        {"name": "steep time", "type": "integer", "low": 8, "high": 24, "unit": "h"},
        {"name": "grind", "type": "ordinal", "values": [600, 800, 1200], "unit": "µm"},
        {"name": "roast", "type": "categorical", "values": ["light", "dark", "crème"]},
    ],
    "budget": 20,
    "seed": 1,
}
HEADER = ["coffee", "steep time", "grind", "roast", "yield"]
ROWS = [[62.5, 12, 600, "light", 41.25], [80, 16, 1200, "dark", -3.5], [101.125, 8, 800, "crème", 85.5]]


def text(rows, separator=",", end="\n"):
    output = io.StringIO()
    csv.writer(output, delimiter=separator, lineterminator=end).writerows(rows)
    return output.getvalue()


CLEAN = text([HEADER, *ROWS])


def workbook(sheets, formats=None, merged=()):
    """`sheets` is one sheet's rows, or rows by sheet. `formats` gives number formats by cell."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Results": sheets}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
        for cells in merged:
            sheet.merge_cells(cells)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def zipped(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def upload(client, study, data, route="import", name="results.csv", **fields):
    return client.post(f"/api/studies/{study}/{route}", files={"file": (name, data)}, data=fields)


def export(client, study, format):
    response = client.get(f"/api/studies/{study}/export", params={"format": format})
    assert response.status_code == 200, response.text
    return response.content


def records(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))
