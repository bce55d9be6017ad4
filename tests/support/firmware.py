"""Real firmware for tests, built once in a run however many tests and workers ask for it."""

import hashlib
import pickle
import re
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ik_codegen.device.sim import VirtualBoard
from ik_codegen.model.arm import Arm
from ik_codegen.model.boards import Board
from ik_codegen.sketch.folder import write_sketch
from ik_codegen.sketch.toolchain import Build, compile_sketch, system
from ik_codegen.support.files import cache_folder, lock_sketch, write_atomic
from ik_codegen.support.packages import ARDUINO_CORE
from ik_codegen.workflow.pipeline import virtual_board

STAND_INS = Path(system.__file__).with_name("stand_ins")


class IdeBuild(NamedTuple):
    hex: Path
    warnings: list[str]  # outside the core
    flash: int
    ram: int


def built(arm: Arm, ino: str | None = None) -> Build:
    """The arm's firmware, with `ino` in place of the generated .ino."""

    def write(folder: Path) -> None:
        write_sketch(arm, folder)
        if ino:
            write_atomic(folder / "sketch.ino", ino)

    return _once((arm, ino), arm.board, write)


def running(arm: Arm, ino: str | None = None, realtime: bool = False) -> VirtualBoard:
    """`with running(arm) as sim:` gives a board preloaded with that firmware."""
    return virtual_board(arm, built(arm, ino).hex, realtime)


def built_by_ide(arm: Arm, folder: Path, ino: str | None = None) -> IdeBuild:
    """For an Uno, by the Arduino IDE's builder and the compiler that is first on the PATH."""
    write_sketch(arm, folder / "arm")
    if ino:
        write_atomic(folder / "arm/arm.ino", ino)
    (folder / "build").mkdir()
    hardware, programs = ARDUINO_CORE.parents[1], Path(shutil.which("avr-g++")).parent
    command = [
        *("arduino-builder", "-compile", "-fqbn", "arduino:avr:uno", "-warnings", "all"),
        *("-hardware", hardware, "-hardware", "/usr/share/arduino-builder", "-tools", "/usr/bin"),
        *("-libraries", STAND_INS, "-prefs", f"compiler.path={programs}/"),
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),  # for WString.cpp
        *("-build-path", folder / "build", folder / "arm/arm.ino"),
    ]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    warnings = [line for line in result.stderr.splitlines() if "warning:" in line]
    own = [warning for warning in warnings if not warning.startswith(str(hardware))]
    flash, ram = map(int, re.findall(r"uses? (\d+) bytes", result.stdout))
    return IdeBuild(folder / "build/arm.ino.hex", own, flash, ram)


def built_bare(board: Board, ino: str) -> Build:
    """A sketch with no arm in it."""
    return _once((board, ino), board, lambda folder: write_bare(folder, board, ino))


def write_bare(folder: Path, board: Board, ino: str, more_ini: str = "") -> Path:
    write_atomic(folder / f"{folder.name}.ino", ino)
    write_atomic(
        folder / "platformio.ini",
        "[platformio]\nsrc_dir = .\n[env:arm]\nframework = arduino\nbuild_src_filter = +<*.cpp>\n"
        f"platform = {board.platform}\nboard = {board.platformio_id}\n{more_ini}",
    )
    return folder


def folder_of(build: Build) -> Path:
    """The sketch folder, to upload from. Other tests share it, so leave it unchanged."""
    return build.hex.parents[3]


def _once(key: object, board: Board, write: Callable[[Path], object]) -> Build:
    name = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
    folder = cache_folder() / "tests" / name / "sketch"
    record = folder.with_name("build.pickle")
    with lock_sketch(folder):
        if not record.exists():
            write(folder)
            write_atomic(record, pickle.dumps(compile_sketch(folder, board, "system")))
    return pickle.loads(record.read_bytes())
