"""Each mistake is reported with its line and its cure."""

import copy
import random
import re
import tomllib

import pytest
import tomlkit

from ik_codegen.armfile import MAX_BYTES, load_arm, parse_arm
from ik_codegen.sketch.generate import render_sketch
from ik_codegen.support.errors import InputError
from ik_codegen.support.resources import EXAMPLES
from tests.support.arms import ALL_PRESETS

PLAIN = """\
kind = "planar"
units = "cm"
[geometry]
links = [5.9, 6.0]
[[joints]]
pin = 3
pulses = [[0, 544], [180, 2475]]
home = 10
[[joints]]
pin = 5
zero = 90
"""


def refusal(text):
    with pytest.raises(InputError) as caught:
        parse_arm(text, "arm.toml")
    return str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("kind =", "knid =", 1, "Did you mean `kind`?"),
        ('"planar"', '"planer"', 1, "Did you mean `planar`?"),
        ('"planar"', "planar", 1, "text without quotes"),
        ('"planar"', "“planar”", 1, "curly quote"),
        ('"planar"', '"scara"', 5, "cannot have 2 joints"),
        ('units = "cm"', 'units = "furlong"', 2, "Use one of: cm, in, m, mm"),
        ('units = "cm"', "format = 2\nnovelty = 1", 2, "Upgrade ik-codegen"),
        ('units = "cm"', 'board = "unoo"', 2, "Did you mean `uno`?"),
        ('units = "cm"', 'board = "uno\\nextra_scripts = x.py"', 2, "not a board's id"),
        ('units = "cm"', 'platform = "${sysenv.HOME}"', 2, "a plain name"),
        ('units = "cm"', "height = 3", 2, "belongs under [geometry]"),
        ('"cm"', '"m"', 4, "would reach 11900 mm"),
        ("[5.9, 6.0]", "[5,9, 6,0]", 4, "decimal comma"),
        ("[5.9, 6.0]", "[5,9,6,5]", 4, "decimal comma"),
        ("[5.9, 6.0]", "[5,9; 6,0]", 4, "Write decimals with a point"),
        ("[5.9, 6.0]", '["59mm", 6]', 4, "write 5.9"),
        ("[5.9, 6.0]", "[59mm, 6]", 4, "a unit after a number"),
        ("[5.9, 6.0]", "[5.9, -6]", 4, "above 0"),
        ("[5.9, 6.0]", "[5.9, nan]", 4, "finite"),
        ("[5.9, 6.0]", "[5.9, 6, 7]", 4, "3 links and 2 joints do not match"),
        ("[5.9, 6.0]", "[5.9, 6]\nheight = 10,1", 5, "decimal comma"),
        ("[5.9, 6.0]", "[5.9, 6]\noffset = 1", 5, "It is for articulated arms"),
        ("[5.9, 6.0]", '[5.9, 6]\nelbow = "up"', 5, "Use right or left"),
        ("[5.9, 6.0]", "[" * 5000, 4, "nested more than"),
        ("links = [5.9, 6.0]", "", 3, "`links` is missing"),
        ("[5.9, 6.0]", "[5.9, 6.0", 4, "closing ] is missing"),
        ("[5.9, 6.0]", "[5.9 6.0]", 4, "no comma between"),
        ("[5.9, 6.0]", "5.9, 6.0", 4, "without brackets"),
        ("pin = 3", "pin = 3 // shoulder", 6, "Start a comment with #"),
        ("pin = 3", "pin = 3;", 6, "a semicolon"),
        ("pin = 3", "pin = 03", 6, "Leave the 0 out"),
        ("[[0, 544], [180, 2475]]", "[544, 2400]", 7, "[value, µs] points"),
        ("home = 10", "min = 10", 8, "limits = [low, high]"),
        ("zero = 90", "zero = 1500", 11, "in degrees"),
        ("zero = 90", "zero = 90\n[limits]\nmin = 1", 12, "[[limits]]"),
        (
            "zero = 90",
            "zero = 90\n[[limits]]\njoints = { elbow = 1 }\nmin = 99",
            12,
            "keep this limit",
        ),
        ("zero = 90", "zero = 90\n[power]\nstagger = 200", 13, "Give seconds"),
        ("pin = 3", "pin = 1", 6, "used by the serial port"),
        ("pin = 3", 'pin = "A6"', 6, '"A0" to "A5"'),
        ("pin = 3", "pin = true", 6, "not a whole number"),
        ("pin = 5", "pin = 3", 10, "already used by shoulder"),
        ("pin = 5", "", 9, "elbow has no `pin`"),
        ("[180, 2475]]", "\n[90, 2500],\n[180, 2475]]", 9, "not monotonic"),
        ("[180, 2475]]", "[2475, 180]]", 7, "outside 300 to 3000"),
        ("[180, 2475]]", "[180,5, 2475]]", 7, "decimal comma"),
        ("[180, 2475]]", "[180, 2475]," * 40 + "]", 7, "at most 32"),
        ("pulses", "pulse", 7, "Did you mean `pulses`?"),
        ("home = 10", "home = 190", 8, "Choose a home from 0 to 180"),
        ("home = 10", "home = −10", 8, "minus sign"),
        ("home = 10", "limits = [200, 300]", 8, "no room to move"),
        ("home = 10", "zero = 5", 8, "Keep one of them"),
        ("home = 10", 'board = "uno"', 8, "at the top of the file"),
        ("zero = 90", "", 9, "no servo mapping"),
        ("zero = 90", "zero = 90\ncoupled = { sholder = 1 }", 12, "Did you mean `shoulder`?"),
        ("zero = 90", "zero = 90\n[gripper]\npin = 6\nopen = 0\nclosed = 200", 15, "0 to 180"),
        ("zero = 90", "zero = 90\n[power]\nsoft_start = 6", 13, "needs a power pin"),
        ("zero = 90", "zero = 90\n[[routine.steps]]\nmove = [0, 20]", 12, "too far by 81 mm"),
        ("zero = 90", 'zero = 90\n[routine]\nsteps = [\n{ pen = "up" }]', 14, "has no pen"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_one_mistake_gives_one_message(old, new, line, said):
    message = refusal(PLAIN.replace(old, new))
    assert re.findall(r"^arm.toml:(\d+):", message, re.M) == [str(line)], message
    assert said in message


def test_every_mistake_is_reported_at_once():
    text = PLAIN
    for old, new in [("units", "unit"), ("6.0", "6, 7"), ("pin = 5", "pin = 3"), ("= 10", "= -9")]:
        text = text.replace(old, new)
    text = text.replace("zero = 90", "pulses = [[0, 600], [9, 900], [20, 800]]")
    assert re.findall(r"^arm.toml:(\d+):", refusal(text), re.M) == ["2", "4", "8", "10", "11"]


def test_pulses_that_a_boards_servo_library_would_cut_short():
    assert "only 500 to 2500 µs" in refusal('board = "esp32dev"\n' + PLAIN.replace("544", "450"))


def test_a_polar_arms_links_are_never_guessed_at():
    text = (EXAMPLES / "polar.toml").read_text("utf-8")
    assert "decimal comma" in refusal(text.replace("[40, 20]", "[40,5]"))


def test_a_huge_file_and_a_missing_one(tmp_path):
    (tmp_path / "huge.toml").write_text("#" * (MAX_BYTES + 1))
    with pytest.raises(InputError, match="limit of 256 KiB"):
        load_arm(tmp_path / "huge.toml")
    with pytest.raises(InputError, match="cannot read"):
        load_arm(tmp_path / "none.toml")


def places(value):
    keys = (
        range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ()
    )
    for key in keys:
        yield value, key
        yield from places(value[key])


@pytest.mark.sweep_but(3)
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ALL_PRESETS)
def test_no_value_anywhere_gives_a_traceback(name):
    choose = random.Random(name)
    text = (EXAMPLES / f"{name}.toml").read_text("utf-8")
    original = tomllib.loads(text)
    values = [0, -1, 1e-5, 1e6, 10**30, "", "x", True, [], [1], [[]], {}, {"base": 1}, [{}]]
    refused = 0
    for _ in range(120):
        data = copy.deepcopy(original)
        for parent, key in choose.sample(list(places(data)), choose.randint(1, 2)):
            parent[key] = copy.deepcopy(choose.choice(values))
        cut = choose.randrange(len(text))
        for mutant in (tomlkit.dumps(data), text[:cut] + text[cut + choose.randint(1, 30) :]):
            try:
                render_sketch(parse_arm(mutant, "arm.toml"))
            except InputError:
                refused += 1
    assert refused > 100


def test_a_number_of_thousands_of_digits_is_named_by_its_line():
    text = f'kind = "planar"\ngeometry.links = [{"9" * 5000}, 1]\nname = "a"\n'
    with pytest.raises(InputError, match=r"arm.toml:2: a number with far too many digits"):
        parse_arm(text, "arm.toml")
