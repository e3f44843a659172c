"""Tell a person's visit from a program's look at their link.

Most programs that fetch a link keep no cookies, and so never count. These do, or are a browser that loads ahead.
"""

import re

from fastapi import Request

# "bot" only as a word's end before a version or a dash, since Cubot makes phones. Apple's Messages says "Facebot".
PREVIEWERS = re.compile(
    r"bot(?:[/;)-]|$)|slackbot|telegrambot|facebookexternalhit|^whatsapp/|preview|crawler|spider|embedly|iframely"
    r"|mattermost-|rocket\.chat|zoombot|synapse|snippet|ms-office|microsoft office",
    re.IGNORECASE,
)


def is_preview(request: Request) -> bool:
    purpose = " ".join(request.headers.get(name, "") for name in ("sec-purpose", "purpose", "x-purpose"))
    return bool(re.search("prefetch|preview", purpose) or PREVIEWERS.search(request.headers.get("user-agent", "")))
