"""Variables as a definition states them."""


def continuous(name, low, high, **more):
    return {"name": name, "type": "continuous", "low": low, "high": high, **more}


def integer(name, low, high, **more):
    return {"name": name, "type": "integer", "low": low, "high": high, **more}


def categorical(name, *labels, **more):
    return {"name": name, "type": "categorical", "values": list(labels), **more}
