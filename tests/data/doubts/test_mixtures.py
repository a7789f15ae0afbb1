"""Dressed tables are read right or their faults are named, and clean ones raise no alarm."""

import pytest

from tests.data.doubts.clean_tables import KINDS, TARGET, alarms, public, simulated
from tests.data.doubts.dressing import dressed_long, dressed_wide, faults

pytestmark = pytest.mark.slow  # hundreds of random tables


@pytest.mark.parametrize(("dressed", "count"), [(dressed_wide, 100), (dressed_long, 40)])
def test_a_dressed_table_gives_the_clean_sample_or_the_cause(dressed, count):
    outcomes = {seed: faults(*dressed(seed)) for seed in range(count)}
    assert {seed: unnamed for seed, (unnamed, _) in outcomes.items() if unnamed} == {}
    assert sum(is_right for _, is_right in outcomes.values()) > 0.4 * count


def test_false_alarms_are_rare():
    tables = [*(simulated(kind, seed) for kind in KINDS for seed in range(1000, 1012)), *public()]
    raised = [bool(said) for clean in tables for said in alarms(clean).values()]
    assert sum(raised) < TARGET * len(raised)
