"""The largest numbers in a flattened model. Chuffed gives wrong answers beyond its range."""

import re
from collections.abc import Iterable

# Not part of a name or of a float. The two dots of a range are neither.
_INTEGER = re.compile(r"(?<!\w)(?<!\d\.)(?<!\de[-+])\d{6,}(?![\deE]|\.\d)")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
_VARIABLE = re.compile(r"var (.+?): *(\w+)")
_ARRAY = re.compile(r"array .*? of [^:]+: *(\w+).*= *\[([^\]]*)\]")
_LINEAR = re.compile(r"constraint int_lin_\w+\((\[[^\]]*\]|\w+), *(\[[^\]]*\]|\w+), *(-?\d+)")
_PRODUCT = re.compile(r"constraint int_times\(([^,]+),([^,]+),")


def largest_number(lines: Iterable[str], wide_sums: bool) -> int:
    """The size of the largest integer that is written, or that a sum or a product can reach.

    A solver with `wide_sums` adds in 64 bits, so a sum counts only where it has to fit into a
    variable that declares no bounds. Integers below 100,000 may go unseen.
    """
    sizes: dict[str, int] = {"true": 1, "false": 0}
    arrays: dict[str, str] = {}
    largest = 0

    def terms(argument: str) -> list[int | None]:
        texts = (text.strip() for text in arrays.get(argument, argument).strip("[]").split(","))
        return [abs(int(t)) if t.lstrip("-").isdigit() else sizes.get(t) for t in texts if t]

    for line in lines:
        line = _STRING.sub("", line)
        largest = max([largest, *map(int, _INTEGER.findall(line))])
        if match := _VARIABLE.match(line):
            bounds = [1] if match[1] == "bool" else list(map(int, re.findall(r"\d+", match[1])))
            if bounds:
                sizes[match[2]] = max(bounds)
        elif match := _ARRAY.match(line):
            arrays[match[1]] = match[2]
        elif match := _LINEAR.match(line):
            values = terms(match[2])
            if not wide_sums or None in values:
                pairs = zip(terms(match[1]), values, strict=False)
                total = sum((factor or 0) * (value or 0) for factor, value in pairs)
                largest = max(largest, total + (abs(int(match[3])) if None in values else 0))
        elif match := _PRODUCT.match(line):
            largest = max(largest, (terms(match[1])[0] or 0) * (terms(match[2])[0] or 0))
    return largest
