import os
import shutil
import subprocess
import sys

import pytest

from ik_codegen.model.boards import BOARDS, Board
from ik_codegen.sketch.toolchain import compile_sketch, system
from ik_codegen.sketch.toolchain.project import Project
from ik_codegen.support import packages
from ik_codegen.support.errors import InputError, RefusedError, ToolError
from ik_codegen.support.files import write_atomic
from tests.support.firmware import write_bare
from tests.support.processes import descendants, eventually, name_of

UNO = BOARDS["uno"]
EMPTY = "void setup() {}\nvoid loop() {}\n"
SERVO = "lib_deps = arduino-libraries/Servo@^1.2.2\n"


def test_an_unchanged_build_compiles_nothing_in_a_folder_with_an_awkward_name(tmp_path):
    folder = tmp_path / "Zoë (new) [arms] & 腕 #1" / "bras articulé"
    write_bare(folder, UNO, "void setup() { int unused; }\nvoid loop() {}\n")
    first = compile_sketch(folder, UNO, "system")
    stamps = {file: file.stat().st_mtime_ns for file in folder.rglob("*.[oah]*")}
    second = compile_sketch(folder, UNO, "system")

    assert {file: file.stat().st_mtime_ns for file in stamps} == stamps
    assert first.hex in stamps
    assert len(first.warnings) == 1
    assert "unused" in first.warnings[0]
    sizes = subprocess.check_output(["avr-size", second.elf], text=True).splitlines()[1].split()
    text, data, bss = map(int, sizes[:3])
    assert (second.flash, second.ram) == (text + data, data + bss)


def test_the_leonardo_builds_with_usb_and_the_cores_libraries(tmp_path):
    setup = "SPI.begin(); Serial.print(String(USB_PID));"
    ino = f"#include <SPI.h>\nvoid setup() {{ {setup} }}\nvoid loop() {{}}"
    build = compile_sketch(
        write_bare(tmp_path, BOARDS["leonardo"], ino), BOARDS["leonardo"], "system"
    )
    assert b"Arduino Leonardo" in build.elf.read_bytes()


@pytest.mark.parametrize(
    ("declarations", "message"),
    [
        ("const char a[16000] PROGMEM = {1}, b[16200] PROGMEM = {2};", "flash, and the uno has"),
        ("const char a[30000] PROGMEM = {1}, b[30000] PROGMEM = {2};", "uno"),
        ("char a[1100], b[1100];", "RAM|memory"),
    ],
)
def test_too_big_is_refused(tmp_path, declarations, message):
    ino = f"{declarations}\nvoid setup() {{ SP = int(a); SP = int(b); }}\nvoid loop() {{}}"
    with pytest.raises(RefusedError, match=message):
        compile_sketch(write_bare(tmp_path, UNO, ino), UNO, "system")


def test_a_compile_error_names_its_line(tmp_path):
    write_bare(tmp_path / "s", UNO, "void setup() {}\nvoid loop() { oops(); }\n")
    with pytest.raises(ToolError, match=r"s\.ino:2:.*oops"):
        compile_sketch(tmp_path / "s", UNO, "system")


def test_a_library_must_be_local_for_the_system_toolchain(tmp_path):
    ino = "#include <Servo.h>\nvoid setup() { wave(); }\nvoid loop() {}"
    write_bare(tmp_path, UNO, ino, "lib_deps = Stepper\n")
    with pytest.raises(ToolError, match=r"(?s)cannot download.*Stepper.*--toolchain platformio"):
        compile_sketch(tmp_path, UNO, "system")
    write_bare(tmp_path, UNO, ino, SERVO)
    assert Project(tmp_path, UNO, "auto").toolchain == "platformio"  # for a real board
    assert Project(tmp_path, UNO, "auto", may_stand_in=True).toolchain == "system"

    library = tmp_path / "lib" / "Servo"
    library.mkdir(parents=True)
    (library / "Servo.h").write_text("void wave();")
    (library / "Servo.cpp").write_text("void wave() {}")
    assert compile_sketch(tmp_path, UNO, "system").stood_in_for == ()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sh: avr-g++: Bad CPU type in executable", r"(?s)Bad CPU type.*install-rosetta"),
        ("libfoo.so: no such thing", r"(?s)did not compile.*libfoo.so: no such thing"),
    ],
)
def test_a_compiler_that_cannot_run_is_heard(tmp_path, monkeypatch, words, message):
    write_atomic(tmp_path / "bin/avr-g++", f"#!/bin/sh\necho '{words}' >&2\nexit 126\n")
    (tmp_path / "bin/avr-g++").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.environ['PATH']}")
    with pytest.raises(ToolError, match=message):
        compile_sketch(write_bare(tmp_path / "s", UNO, EMPTY), UNO, "system")


def test_the_users_extra_script_still_runs(tmp_path):
    (tmp_path / "mine.py").write_text("open('ran', 'w').close()")
    compile_sketch(write_bare(tmp_path, UNO, EMPTY, "extra_scripts = mine.py\n"), UNO, "system")
    assert (tmp_path / "ran").exists()


def test_extra_configs_are_found_beside_the_sketch(tmp_path):
    write_bare(tmp_path, UNO, EMPTY)
    ini = tmp_path / "platformio.ini"
    ini.write_text(ini.read_text().replace("[env:", "extra_configs = more/*.ini\n[env:"))
    write_atomic(tmp_path / "more" / "mine.ini", f"[env:arm]\n{SERVO}")
    assert Project(tmp_path, UNO, "auto").toolchain == "platformio"


@pytest.fixture
def downloads(tmp_path, monkeypatch):
    """A PlatformIO home in which the system's packages stand in for those of its registry."""
    home = shutil.copytree(system.home(), tmp_path / "home", ignore=lambda *_: ["compiled"])
    monkeypatch.setenv("PLATFORMIO_CORE_DIR", str(home))
    return home


def test_the_download_toolchain_builds_with_platformios_own_home(tmp_path, downloads):
    build = compile_sketch(write_bare(tmp_path / "s", UNO, EMPTY), UNO, "platformio")
    assert build.hex == tmp_path / "s/.pio/platformio/arm/firmware.hex"
    assert (downloads / "platforms/atmelavr/compiled").is_dir()


def test_a_download_that_fails_names_the_system_packages(tmp_path, downloads, monkeypatch):
    (downloads / "platforms/atmelavr/platform.py").write_text(
        "from platformio.http import InternetConnectionError\nraise InternetConnectionError"
    )
    monkeypatch.setitem(packages._EVIDENCE, "gcc-avr", "no-such-compiler")
    with pytest.raises(ToolError, match=r"(?s)could not download.*apt-get install gcc-avr"):
        compile_sketch(write_bare(tmp_path / "s", UNO, EMPTY), UNO, "auto")


def test_a_board_that_platformio_does_not_know_is_bad_input(tmp_path, downloads):
    board = Board("unoo", "unoo", "atmelavr")
    with pytest.raises(InputError, match=r"(?s)Unknown board ID 'unoo'.*pio boards"):
        compile_sketch(write_bare(tmp_path / "s", board, EMPTY), board, "platformio")


def test_the_toolchain_is_chosen_by_what_is_there(tmp_path, monkeypatch):
    write_bare(tmp_path, UNO, EMPTY)
    assert Project(tmp_path, UNO, "auto").toolchain == "system"
    assert Project(tmp_path, UNO, "platformio").toolchain == "platformio"
    monkeypatch.setitem(packages._EVIDENCE, "gcc-avr", "no-such-compiler")
    assert Project(tmp_path, UNO, "auto").toolchain == "platformio"
    with pytest.raises(ToolError, match="apt-get install gcc-avr"):
        Project(tmp_path, UNO, "system")


def test_another_platform_needs_platformios_download(tmp_path):
    esp32 = Board("esp32dev", "esp32dev", "espressif32")
    write_bare(tmp_path, esp32, EMPTY)
    assert Project(tmp_path, esp32, "auto").toolchain == "platformio"
    with pytest.raises(ToolError, match="cannot build for esp32dev"):
        compile_sketch(tmp_path, esp32, "system")


@pytest.mark.parametrize("name", ["a$b", "a'b", "a;b", 'a"b', "a`b", "a\\b", "a\nb"])
def test_paths_that_platformio_would_misread_are_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot cope"):
        compile_sketch(write_bare(tmp_path / name, UNO, EMPTY), UNO, "system")


def test_a_broken_platformio_ini_is_bad_input(tmp_path):
    with pytest.raises(InputError, match=r"platformio\.ini"):
        compile_sketch(write_bare(tmp_path, UNO, EMPTY, "what is this\n"), UNO, "system")


def test_a_killed_build_leaves_no_process_and_nothing_that_is_trusted(tmp_path):
    write_bare(tmp_path, UNO, EMPTY)
    build = compile_sketch(tmp_path, UNO, "system")
    good = build.hex.read_bytes()
    script = (
        "import pathlib; from ik_codegen.model import boards\n"
        "from ik_codegen.sketch import toolchain\n"
        "toolchain.compile_sketch(pathlib.Path(), boards.BOARDS['uno'], 'system')"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as parent:
        tools = eventually(lambda: len(found := descendants(parent.pid)) > 1 and found)
        parent.kill()
    eventually(lambda: not any(map(name_of, tools)))
    build.hex.write_bytes(good[:100])
    assert compile_sketch(tmp_path, UNO, "system").hex.read_bytes() == good
