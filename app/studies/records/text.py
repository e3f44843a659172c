"""People's text, made fit to store."""

from facetwise.app.errors import invalid


def clean_text(text: str, field: str, limit: int) -> str:
    """A person's text as both databases can store it."""
    text = text.strip()
    if len(text) > limit:
        raise invalid(field, f"at most {limit:,} characters, not {len(text):,}")
    if "\0" in text or any("\ud800" <= character <= "\udfff" for character in text):
        raise invalid(field, "holds a character that is not text")
    return text


def clean_file_name(name: str, limit: int) -> str:
    """Mended, not refused: nobody types these."""
    return name.encode(errors="replace").decode().replace("\0", "").replace("\\", "/").rpartition("/")[2][-limit:]
