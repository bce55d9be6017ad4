"""What holds for every command."""

import os
import re
import shlex
import subprocess
import sys
import sysconfig

import click
import pytest

from ik_codegen.cli import main
from ik_codegen.support.resources import EXAMPLES
from tests.support.processes import run_command, start_command

pytestmark = pytest.mark.usefixtures("in_empty_folder")

COMMANDS = main.list_commands(click.Context(main))
SLOW_IMPORTS = {"jinja2", "matplotlib", "numpy", "platformio", "pydantic", "rich", "serial"}
COLOUR = re.compile(r"\x1b\[(\d+;)*(3\d|9\d)(;\d+)*m")


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_parse(name):
    shown = run_command(name, "--help").stdout.partition("Example:")[2]
    examples = re.findall(rf"(?m)^ +ik-codegen {name}\b([^|>\n]*)", shown)
    assert examples
    for example in examples:
        command = main.get_command(click.Context(main), name)
        command.make_context(name, shlex.split(example, comments=True))


def test_no_summary_is_cut_short():
    assert re.findall(r"(?m)^  \w.*\.\.\.$", run_command("--help").stdout) == []


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]], ids=" ".join)
def test_help_imports_nothing_slow(arguments):
    process = start_command(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = set(re.findall(r"(?m)\| +(\w+)[\w.]*$", process.communicate()[1]))
    assert "click" in imported
    assert not imported & SLOW_IMPORTS


def test_a_mistyped_command_gets_a_suggestion():
    assert "Did you mean `build`?" in run_command("biuld", status=2).stderr


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("gen", ["generate"]),
        ("run arm.toml --ju", ["--junit"]),
        ("build --toolchain s", ["system"]),
        ("build --board na", ["nano", "nano-old"]),
        ("nonsense x", []),
    ],
)
def test_completion_in_bash(typed, offered):
    script = f"""
        eval "$(_IK_CODEGEN_COMPLETE=bash_source ik-codegen)"
        COMP_WORDS=(ik-codegen {typed}) COMP_CWORD={len(typed.split())}
        _ik_codegen_completion ik-codegen
        echo "${{COMPREPLY[@]}}"
    """
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    bash = subprocess.run(
        ["bash", "-c", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert (bash.stdout.split(), bash.stderr) == (offered, "")


def on_a_terminal(**variables):
    master, slave = os.openpty()
    command = [sys.executable, "-m", "ik_codegen", "build", "absent.toml"]
    subprocess.run(command, stdout=slave, stderr=slave, env={"TERM": "xterm", **variables})
    os.close(slave)
    with os.fdopen(master, "rb", buffering=0) as terminal:
        said = ""
        while "absent.toml" not in said:
            said += terminal.read(4096).decode(errors="replace")
        return said


def test_colour_is_for_terminals_that_want_it():
    assert COLOUR.search(on_a_terminal())
    assert not COLOUR.search(on_a_terminal(NO_COLOR="1"))
    piped = start_command("build", "absent.toml", env={"TERM": "xterm"}).communicate()
    assert piped[0] == ""
    assert piped[1].startswith("error: ")
    assert "\x1b" not in piped[1]


def test_a_pipe_whose_reader_has_gone_ends_it_quietly():
    with start_command("doctor") as process:
        process.stdout.close()
        assert process.stderr.read() == ""


def test_a_pipe_in_a_windows_code_page_takes_any_name():
    arguments = ("generate", EXAMPLES / "two-link.toml", "--out", "腕")
    process = start_command(*arguments, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert process.communicate() == ("Wrote ?\n", "")


def test_arm_toml_is_used_where_no_arm_file_is_named(in_empty_folder):
    commands = [["check"], ["generate"], ["solve", "-20", "100"], ["export", "--dh", "t.csv"]]
    commands += [["send", EXAMPLES / "house.gcode", "--check"], ["solve", "--forward", 180, -90]]
    for command in [*commands, ["run", "--sim"], ["build"]]:
        assert "there is no arm.toml here" in run_command(*command, status=2).stderr
    run_command("init", "--preset", "brachiograph")
    for name, *rest in commands:
        said = run_command(name, *rest).stdout.replace("Wrote ", "").replace(" is up to date", "")
        assert run_command(name, "arm.toml", *rest).stdout.startswith(said.rstrip())
    assert "Give one G-code file" in run_command("send", "arm.toml", status=2).stderr
    assert "is not a number" in run_command("solve", "4,5", "10", status=2).stderr
    assert "cannot read mine.toml" in run_command("solve", "mine.toml", 4, 10, status=2).stderr
