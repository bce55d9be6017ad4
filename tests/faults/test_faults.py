"""A few of the planted faults. `python -m tests.faults` tries them all."""

import pytest

from tests.faults.catalogue import FAULTS
from tests.faults.planting import planted, run_with

BY_NAME = {fault.name: fault for fault in FAULTS}


def test_every_fault_can_still_be_planted():
    assert len(BY_NAME) == len(FAULTS) >= 25
    assert all(fault.wrong in planted(fault) for fault in FAULTS)


@pytest.mark.sweep_but(2)
@pytest.mark.parametrize(
    "name",
    [
        "speeds-times-1000",
        "no-limits-along-paths",
        "no-floor-in-mid-move",
        "hold-ignored",
        "one-step-dropped",
    ],
)
def test_run_fails_for_the_right_reason(name, tmp_path):
    is_caught, said = run_with(BY_NAME[name], tmp_path)
    assert is_caught, said
