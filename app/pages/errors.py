"""The page for a request that was refused or went wrong."""

from http.client import responses

from fastapi import Request, Response

from facetwise.app.pages.rendering import by_htmx, render

# For each status: the title, and what the person can do next.
EXPLANATIONS = {
    403: (
        "This page is not open to you",
        "Your link allows other things. The person who invited you can send another.",
    ),
    404: ("There is nothing here", "It may have been deleted, or the address may be mistyped."),
    409: ("The study has moved on", "Nothing was changed. Go back and reload the page to see where it stands."),
    413: ("That is too large", "Nothing was stored. Go back and try something smaller."),
    422: ("That could not be used", "Nothing was changed. Go back to correct it."),
    429: ("Too many attempts", "Wait a minute, then try again."),
}
REFUSED = ("That request was refused", "Nothing was changed.")
FAULT = ("Something went wrong", "Earlier answers are safe. Try again in a moment.")


def error_page(request: Request, status: int, message: str) -> Response:
    if status == 401:
        response = render(request, "sign_in.html", status=status, error="")
    else:
        title, advice = EXPLANATIONS.get(status, FAULT if status >= 500 else REFUSED)
        message = "" if message == responses.get(status) else message  # the title says that better
        response = render(request, "error.html", status=status, title=title, message=message, advice=advice)
    if by_htmx(request):
        # htmx swaps errors in like any reply, and would put this whole page inside a corner of the last one.
        response.headers.update({"HX-Retarget": "body", "HX-Reselect": "body > *", "HX-Reswap": "innerHTML"})
    return response
