"""docs/formats.md shows each format and states each limit."""

import re

import pytest
from reference import ROOT

from mzn_sdp import formats
from mzn_sdp.graph import limits

PAGE = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"^```([\w-]+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
EXAMPLES["dimacs-binary"] = (
    re.search(r"printf '(11.*?)'", PAGE)[1].encode().decode("unicode_escape")
)


@pytest.mark.parametrize("name", formats.FORMATS)
def test_each_format_has_an_example_that_is_a_path(files, name):
    content = EXAMPLES[name].encode("latin-1")
    seen = files.read(content)
    a, b, c = seen.labels
    assert seen.edges == {frozenset((a, b)), frozenset((b, c))}
    assert files.read(content, format=name) == seen


@pytest.mark.parametrize("name", [name for name in vars(limits) if name.startswith("MAX_")])
def test_each_limit_is_stated(name):
    value = getattr(limits, name)
    text = f"| {value // 2**20} MiB |" if name.endswith("BYTES") else f"| {value:,} |"
    assert (f"1e{value} " if name == "MAX_EXPONENT" else text) in PAGE
