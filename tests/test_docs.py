"""The manual's commands run, its arm files load, its sketches compile and its links hold."""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

from ik_codegen import solve
from ik_codegen.armfile import parse_arm
from ik_codegen.cli import main
from ik_codegen.sketch.generate import render_sketch
from tests.support.arms import preset
from tests.support.firmware import built
from tests.support.processes import run_command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("console")
def test_console_blocks_run_and_print_what_they_show(page, in_empty_folder):
    shutil.copytree(ROOT / "examples", "examples")
    for file in ("cat.svg", "house.gcode"):
        shutil.copy(ROOT / "examples" / file, file)
    if "$ ik-codegen init --preset" not in page.read_text("utf-8"):
        run_command("init", "--preset", "two-link")
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ ik-codegen (.*)\n((?:[^$].*\n)*)", block, re.M):
            printed = run_command(*shlex.split(command)).output
            assert all(line in printed for line in shown.splitlines()), printed


@pages_with("sh")
def test_other_commands_parse(page, in_empty_folder):
    Path("arm.toml").touch()
    for line in re.findall(r"^ik-codegen ([^>\n]*)", "".join(blocks(page, "sh")), re.M):
        name, *arguments = shlex.split(line, comments=True)
        command = main.get_command(click.Context(main), name)
        assert command.make_context(name, arguments).params


def test_arm_files_load():
    files = [text for page in PAGES for text in blocks(page, "toml") if "kind =" in text]
    assert len(files) >= 3
    assert all(parse_arm(text, "arm.toml").joints for text in files)


@pytest.mark.sweep_but(2)
@pytest.mark.parametrize(
    "ino", blocks(ROOT / "docs" / "cpp.md", "cpp"), ids=["moving", "why", "steering", "solving"]
)
def test_sketches_compile(ino):
    assert built(preset("two-link"), ino).warnings == ()


def test_the_plain_page_quotes_the_sketch_and_its_routine_can_be_reached():
    arm = preset("two-link", firmware="plain")
    quoted, routine = blocks(ROOT / "docs" / "plain-sketch.md", "cpp")
    assert quoted in render_sketch(arm)["sketch.ino"]
    points = re.findall(r"moveTo\((\d+), (\d+)\)", routine)
    assert [len(solve(arm, (int(x), int(y))).joints) for x, y in points] == [2, 2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_every_page_and_command_is_listed():
    readme, commands = PAGES[0].read_text("utf-8"), (ROOT / "docs/commands.md").read_text("utf-8")
    assert all(f"docs/{page.name}" in readme for page in PAGES[1:])
    assert all(f"| `{name}" in commands for name in main.list_commands(click.Context(main)))
