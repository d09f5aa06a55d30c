"""Putting a user's text into a message, so that it stays short and cannot steer a terminal."""

_LONGEST_QUOTE = 60


def printable(text: str) -> str:
    """`text` with its control characters written as escapes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quote(text: object) -> str:
    """A piece of a file, shortened and in quotes. Bytes that are not UTF-8 become escapes."""
    if isinstance(text, bytes):
        text = text[: 8 * _LONGEST_QUOTE].decode(errors="backslashreplace")
    whole = str(text).strip()
    return f"'{printable(whole[:_LONGEST_QUOTE])}{'...' if len(whole) > _LONGEST_QUOTE else ''}'"


def counted(count: int, noun: str) -> str:
    """As in "1 edge" and "2,000 vertices"."""
    plural = {"vertex": "vertices", "entry": "entries"}.get(noun, noun + "s")
    return f"{count:,} {noun if count == 1 else plural}"
