"""Whole feasible sets against brute force. benchmarks/conformance.py runs many more models."""

import pytest
from backends import ONE_RUNTIME
from constraint_cases import (
    BUILT_INS,
    DECIMALS,
    GLOBALS,
    HEADER,
    LINEAR_FLOATS,
    OTHER_FLOATS,
    random_global,
)
from feasible_sets import BACK_ENDS, Lister, Rule
from random_rules import random_rule
from reference import needs_native

from mzn_sdp import InputError

# The seeds outside the ranges have each found a fault.
GROUPS = {
    "global constraints": lambda: GLOBALS + [random_global(seed) for seed in range(16)],
    "built-in constraints": lambda: BUILT_INS,
    "decimals": lambda: DECIMALS,
    "random rules": lambda: [random_rule(seed) for seed in (*range(33), 155, 477, 502)],
    "random decimals": lambda: [random_rule(seed, decimals=True) for seed in range(12)],
}


@pytest.fixture(
    scope="module", params=[pytest.param("native", marks=needs_native), "portable", "chuffed"]
)
def lister(request, tmp_path_factory):
    with Lister(tmp_path_factory.mktemp("model"), **BACK_ENDS[request.param]) as opened:
        yield opened


@pytest.mark.parametrize("group", GROUPS)
def test_the_feasible_sets_are_exactly_those_of_brute_force(lister, group):
    assert lister.disagreements(GROUPS[group](), HEADER * ("random" not in group)) == []
    assert lister.notices == []


def test_true_floats_get_a_notice_or_a_refusal(lister):
    taken, refused = {
        ("native", "gecode"): (LINEAR_FLOATS + OTHER_FLOATS, None),
        ("portable", "gecode"): (LINEAR_FLOATS, OTHER_FLOATS),
        ("portable", "chuffed"): (None, LINEAR_FLOATS),
    }[lister.options.runtime, lister.options.solver]
    if taken:
        assert lister.disagreements(taken) == []
        assert "rests on Gecode's tolerances" in lister.notices[0]
    if refused:
        reason = r"model.mzn:\d: .* cannot take .*(not supported|to rounding).*takes it"
        with pytest.raises(InputError, match=reason):
            lister.disagreements(refused)


def test_a_wrong_set_would_be_noticed(tmp_path):
    right, wrong = Rule("y[1]", lambda y: y[0], 2), Rule("y[1] \\/ y[2]", lambda y: y[1], 2)
    with Lister(tmp_path, **ONE_RUNTIME) as lister:
        assert lister.disagreements([right, wrong]) == [wrong.text]
