"""The app's routes, for the tests that must miss none."""

from fastapi.routing import iter_route_contexts


def routes_of(app):
    """Each as "METHOD /path/{parameter}"."""
    return [
        f"{method} {route.path}" for route in iter_route_contexts(app.routes) for method in route.methods or ["MOUNT"]
    ]


def request_for(route, **ids):
    """A route's method and address. Parameters that are not given are 1, the first of their kind in any study."""

    class Ids(dict):
        def __missing__(self, name):
            return 1

    method, path = route.split()
    return ("GET", f"{path}/style.css") if method == "MOUNT" else (method, path.format_map(Ids(ids)))
