"""Inputs beyond the limits are refused before they take much memory."""

import bz2
import gzip
import lzma
import tracemalloc

import networkx  # noqa: F401  (loaded here, so that it does not count as a reader's memory)
import pytest

from mzn_sdp.graph import limits

LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))


def refusal_and_peak(files, content, name="g", **options):
    tracemalloc.start()
    try:
        return files.refusal(content, name, **options), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g", "p edge 2000000000 1\ne 1 2\n", "2,000,000,000 vertices, and the limit is"),
        ("g", "p td 5 2000000000\n1 2\n", "2,000,000,000 edges, and the limit is"),
        ("g", "20\np edge 2000000000 1\n\0", "limit"),
        ("g", "17\np edge 1000000 1\n\0", "ends early"),
        ("g.graph", "2000000000 1\n2\n1\n", "limit"),
        ("g", "2000000000 1\n2\n1\n", "limit"),
        ("g", "2000000000 2000000000 1\n1 2\n", "limit"),
        ("g", "2000000000\n1\n1 2\n", "limit"),
        ("g", ":~~~~~~~~\n", "limit"),
        ("g", ":~~??O???\n", "limit"),
        ("g", "~~??@???\n", "ends early"),
        ("g", "graph [ " + "a [ " * 10**5, "limit of 50 levels of nesting"),
        ("g", "<graphml>" + "<a>" * 10**5, "limit of 50 levels of nesting"),
        ("g", f'<!DOCTYPE g [<!ENTITY e0 "ha">{LAUGHS}]><graphml>&e9;</graphml>', "entities"),
        ("g", '<!DOCTYPE g [<!ENTITY e SYSTEM "other.txt">]><graphml>&e;</graphml>', "entities"),
    ],
)
def test_small_files_that_promise_much(files, name, content, message):
    refusal, peak = refusal_and_peak(files, content, name)
    assert message in refusal
    assert peak < 30 * 2**20


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_an_archive_is_unpacked_only_up_to_the_limit(files, monkeypatch, module):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2 * 2**20)
    refusal, peak = refusal_and_peak(files, module.compress(b"c\n" * 2**18) * 2000)
    assert "larger than the limit of 2 MiB" in refusal
    assert peak < 30 * 2**20


@pytest.mark.parametrize("start", ["", "p edge 2 1\ne ", "2 1\n"])
def test_one_enormous_line(files, start):
    assert "longer than the limit" in files.refusal(start + "1 " * (limits.MAX_LINE_BYTES // 2 + 1))


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_LINES", "1 2\n" * 4),
        ("MAX_LINES", "1 2\r" * 4),
        ("MAX_NAMED_VERTICES", "a b\nb c\nc d\n"),
        ("MAX_NETWORKX_BYTES", "graph [ ]"),
        ("MAX_NETWORKX_ITEMS", "C~\n"),
        ("MAX_NETWORKX_ITEMS", "graph [" + "".join(f" node [ id {v} ]" for v in range(4)) + " ]"),
        (
            "MAX_NETWORKX_ITEMS",
            '<graphml><graph><node id="a"/>'
            + '<edge source="a" target="a"/>' * 3
            + "</graph></graphml>",
        ),
    ],
)
def test_each_limit_is_enforced(files, monkeypatch, limit, content):
    files.read(content)
    monkeypatch.setattr(limits, limit, 3)
    assert "the limit of" in files.refusal(content)
