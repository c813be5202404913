"""Makes a Python function a method of a buffon study:

    import buffon
    buffon.serve(lambda data: {"estimate": sum(data["x"]) / len(data["x"])})

`data` is a dict of one replicate's variables. `random` and `numpy.random` have the replicate's own seed.
"""
import numbers
import random
import struct
from itertools import islice
from urllib.parse import quote, unquote

__all__ = ["serve", "Vector", "NA", "is_na"]

NA = struct.unpack(">d", bytes.fromhex("7ff80000000007a2"))[0]


class Vector(list):
    """A vector, or a matrix as a list of rows, with R's attributes as tuples. A factor holds its labels."""

    names = dim = dimnames = levels = None


def is_na(number):
    """Tells R's NA from any other NaN."""
    return number != number and struct.pack(">d", number)[4:] == b"\0\0\x07\xa2"


def _text(word):
    return None if word == "NA" else "" if word == "%" else unquote(word)


def _word(text):
    return "NA" if text is None else {"": "%", "NA": "%4EA"}.get(text) or quote(str(text), errors="replace")


_READERS = {
    "number": lambda word: NA if word == "NA" else float.fromhex(word),
    "logical": lambda word: None if word == "NA" else word == "1",
    "text": _text,
}


def _read(words, plain=True):
    extra = {}
    while (kind := next(words)).startswith("@"):
        extra[kind[1:]] = tuple(_read(words, False))
    count = int(next(words))
    if kind == "null":
        return None
    if kind == "list":
        pairs = [(_text(next(words)), _read(words, plain)) for _ in range(count)]
        if plain and all(name for name, _ in pairs) and len(dict(pairs)) == count:
            return dict(pairs)
        items = [item if plain or item is None else tuple(item) for _, item in pairs]
        if any(name for name, _ in pairs):
            extra["names"] = tuple(name for name, _ in pairs)
    else:
        items = list(map(_READERS[kind], islice(words, count)))
        if plain and count == 1 and not extra:
            return items[0]
    if "levels" in extra:
        items = [None if code != code else extra["levels"][int(code) - 1] for code in items]
    if "dim" in extra:
        dim = extra["dim"] = tuple(map(int, extra["dim"]))
        items = [Vector(items[row :: dim[0]]) for row in range(dim[0])] if len(dim) == 2 else items
    vector = Vector(items)
    vars(vector).update(extra, _nested=kind == "list" or len(extra.get("dim", ())) == 2)
    return vector


def _copy(value):
    """A method may sort or change its data, and the next replicate must not see that."""
    if isinstance(value, dict):
        return {name: _copy(item) for name, item in value.items()}
    if not isinstance(value, Vector):
        return value
    vector = Vector(map(_copy, value) if getattr(value, "_nested", False) else value)
    vars(vector).update(vars(value))
    return vector


def _write(value, nested=False):
    """Within the result a dict is a vector with names, and what is not numbers or text goes empty."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if hasattr(value, "keys") and not nested:
        return " ".join([f"list {len(value)}", *(f"{_word(name)} {_write(value[name], True)}" for name in value.keys())])
    names = value.names if isinstance(value, Vector) else None
    if hasattr(value, "keys"):
        names, value = list(value.keys()), [value[name] for name in value.keys()]
    head = " ".join([f"@names text {len(names)}", *map(_word, names), ""]) if names else ""
    value = value.tolist() if hasattr(value, "tolist") else value
    items = [item.tolist() if hasattr(item, "tolist") else item for item in (value if isinstance(value, (list, tuple)) else [value])]
    if items and all(isinstance(row, (list, tuple)) and len(row) == len(items[0]) for row in items):
        head, items = f"@dim number 2 {len(items)} {len(items[0])} ", [item for column in zip(*items) for item in column]
    if all(item is None or isinstance(item, numbers.Real) for item in items):
        return " ".join([f"{head}number {len(items)}", *("NA" if x is None or is_na(x) else float(x).hex() for x in items)])
    return f"text 1 {_word(value)}" if isinstance(value, str) else "list 0"


def serve(method):
    """Answers buffon with method(data) until the study ends. An exception fails that replicate."""
    try:
        from numpy.random import seed as seed_numpy
    except ImportError:
        seed_numpy = None
    with open(3, encoding="ascii") as requests, open(4, "w", buffering=1, encoding="ascii") as replies:
        replies.write("buffon 1\n")
        for line in requests:
            words = iter(line.split())
            kind = next(words)
            if kind == "shared":
                shared = _read(words)
            if kind != "replicate":
                continue
            number, seed = next(words), int(next(words))
            data = {**_copy(shared), **_read(words)}
            random.seed(seed)
            if seed_numpy:
                seed_numpy(seed)
            try:
                reply = f"result {number} {_write(method(data))}\n"
            except Exception as error:
                reply = f"error {number} {_word(f'{type(error).__name__}: {error}')}\n"
            replies.write(reply)
