import re
import subprocess

import numpy as np
import pytest
import serial

from ik_codegen.program.protocol import BAUD
from ik_codegen.support.resources import FIRMWARE
from tests.support.arms import preset
from tests.support.firmware import running
from tests.support.host import SOURCES, STRICT


@pytest.mark.parametrize("variant", ["maths/quick_kernels.cpp", "lean/kernels.cpp"])
def test_each_kernel_is_within_its_stated_error(tmp_path, variant):
    program = tmp_path / "check"
    source = SOURCES / "kernels_check.cpp"
    subprocess.run(
        [
            "g++",
            *STRICT,
            "-O2",
            f'-DVARIANT="{variant}"',
            f"-I{FIRMWARE}",
            source,
            "-o",
            program,
        ],
        check=True,
    )
    shares = dict(map(str.split, subprocess.check_output(program, text=True).splitlines()))
    assert len(shares) == 9
    assert {name: share for name, share in shares.items() if not 0 < float(share) <= 1} == {}


@pytest.mark.by_both_compilers
def test_the_assembly_matches_its_portable_twins_on_the_chip():
    with (
        running(preset("two-link"), (SOURCES / "twins.ino").read_text()) as sim,
        serial.Serial(sim.port, BAUD, timeout=120) as port,
    ):
        port.read_until(b"ready\r\n")
        port.write(b"g")
        assert port.readline().split() == [b"65536"] + [b"0"] * 11


@pytest.mark.parametrize(
    ("name", "first", "function"),
    [
        ("kArctangents", 0, lambda x: np.arctan(x / 2**15) / (2 * np.pi) * 2**19),
        ("kReciprocals", 2**15, lambda x: 2**31 / x),
        ("kRoots", 2**14, lambda x: 256 * np.sqrt(x + 0.5)),
        ("kSines", 0, lambda x: 65536.6 * np.sin(np.pi / 2 * (x + 0.5) / 2**15) - (x == 0)),
    ],
)
def test_tables_follow_their_formulas(name, first, function):
    text = (FIRMWARE / "maths" / "tables.h").read_text("utf-8")
    entries = list(
        map(int, re.search(rf"{name}\[] IK_FLASH = {{(.*?)}}", text, re.S)[1].split(","))
    )
    x = first + 256 * np.arange(len(entries))
    assert entries == np.minimum(np.round(function(x)), 65535).tolist()
