"""A small study, and files for it."""

import csv
import io
import zipfile

import openpyxl

from facetwise.app.files.importing.reading import read_results
from facetwise.app.files.importing.results import Options
from facetwise.engine import Definition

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
REACTION = BREW | {
    "variables": [
        {"name": "temp", "type": "continuous", "low": 20, "high": 80, "unit": "°C"},
        {"name": "time", "type": "continuous", "low": 5, "high": 120, "unit": "min"},
    ]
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


def opendocument(rows, shown=None):
    """`shown` is what numbers look like, by line and column."""

    def cell(value, looks):
        kind = "percentage" if looks.endswith("%") else "float"
        typed = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="{kind}" office:value="{value}"'
        )
        return f"<table:table-cell {typed}><text:p>{looks or value}</text:p></table:table-cell>"

    lines = (
        "".join(cell(value, (shown or {}).get((line, at), "")) for at, value in enumerate(row))
        for line, row in enumerate(rows)
    )
    table = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Results">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<manifest:manifest/>"})


def zipped(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def read(data, definition=BREW, **options):
    reading = read_results(
        Definition.parse(definition), data.encode() if isinstance(data, str) else data, Options(**options)
    )
    reading.require_readable()
    return reading


def value_of(result):
    """Its first outcome's reading."""
    return next(iter(result.outcomes.values()), None)


def stored(reading):
    return [[*result.candidates[0].values(), value_of(result)] for result in reading.results]


def upload(client, study, data, route="import", name="results.csv", **fields):
    return client.post(f"/api/studies/{study}/{route}", files={"file": (name, data)}, data=fields)


def export(client, study, format):
    response = client.get(f"/api/studies/{study}/export", params={"format": format})
    assert response.status_code == 200, response.text
    return response.content


def records(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))
