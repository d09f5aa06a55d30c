"""Names for the members of an enum whose own text cannot be a name in MiniZinc, such as `in`."""

import re

_STAND_IN = re.compile(r"mzn_sdp_member_\d+_((?:[0-9a-f]{2})*)_")


def stand_in(enum_number: int, text: str) -> str:
    """An identifier that spells the text out, and that no other enum has."""
    return f"mzn_sdp_member_{enum_number}_{text.encode().hex()}_"


def restored(output: str) -> str:
    """A string from MiniZinc's output, with each stand-in replaced by its member's text."""
    return _STAND_IN.sub(lambda match: bytes.fromhex(match[1]).decode(errors="replace"), output)
