"""Compiling a sketch, and reading PlatformIO's account of it."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from ik_codegen.model.boards import Board
from ik_codegen.sketch.toolchain.output import own_words
from ik_codegen.sketch.toolchain.project import ENVIRONMENT, Project
from ik_codegen.support.errors import IkError, InputError, RefusedError, ToolError
from ik_codegen.support.files import lock_sketch
from ik_codegen.support.packages import ARDUINO_CORE

_SIZE = re.compile(r"^(RAM|Flash):.*used (\d+) bytes from (\d+) bytes", re.MULTILINE)
_OVERFLOW = re.compile(r"region .* overflowed|will not fit in region|is not within region")
_IN_SOURCE = re.compile(r":\d+: (fatal )?error: |undefined reference|multiple definition")
_STAND_IN = re.compile(r"^\|-- (\w+) stand-in", re.MULTILINE)
_VERDICT = re.compile(r"\[(SUCCESS|FAILED)\] Took")
_UNKNOWN = re.compile(
    "(Unknown board ID|Unknown development platform|Could not find the package).*"
)
_IN_CORE = re.compile(rf"^{re.escape(str(ARDUINO_CORE))}|packages[/\\]framework-")
_TOO_BIG = (
    "Choose a larger board, such as mega, or leave something out of the sketch. "
    'If the arm needs no straight lines, set firmware = "lean".'
)


@dataclass(frozen=True)
class Build:
    hex: Path  # the file to upload: .uf2 or .bin for boards that take those
    elf: Path
    flash: int  # bytes
    ram: int  # bytes of static data, without the stack
    warnings: tuple[str, ...]  # of the files that had to be compiled
    toolchain: str = "auto"  # the one that built it, which must also upload it
    stood_in_for: tuple[str, ...] = ()  # libraries

    @property
    def notes(self) -> list[str]:
        return [
            f"the {name} library was not downloaded: a stand-in of ik-codegen's, which takes the "
            f"same calls, made the pulses. For the real one, copy it into the sketch's lib/, or "
            "give --toolchain platformio"
            for name in self.stood_in_for
        ]

    def as_json(self) -> dict[str, object]:
        files = {"hex": str(self.hex), "elf": str(self.elf)}
        sizes = {"flash": self.flash, "ram": self.ram}
        return files | sizes | ({"stood_in_for": self.stood_in_for} if self.stood_in_for else {})


def compile_sketch(
    folder: Path, board: Board, toolchain: str = "auto", may_stand_in: bool = False
) -> Build:
    """Compiles what has changed. Raises RefusedError if the result does not fit the board."""
    project = Project(folder, board, toolchain, may_stand_in)
    with lock_sketch(project.folder):
        unfinished = project.build_root.with_suffix(".unfinished")
        if unfinished.exists():  # a killed build may have left half an object file
            shutil.rmtree(project.build_root, ignore_errors=True)
        unfinished.touch()
        outcome = project.run()
        if _VERDICT.search(outcome.output):
            unfinished.unlink()

    sizes = {name: (int(used), int(room)) for name, used, room in _SIZE.findall(outcome.output)}
    for name, (used, room) in sizes.items():
        if used > room:
            memory = "flash" if name == "Flash" else name
            cause = f"the sketch needs {used} bytes of {memory}, and the {board.name} has {room}"
            raise RefusedError(cause, _TOO_BIG)
    if not outcome.succeeded:
        raise _failure(outcome.output, board)
    elf = max((project.build_root / ENVIRONMENT).glob("*.elf"), key=lambda p: p.stat().st_mtime)
    images = (elf.with_suffix(suffix) for suffix in (".hex", ".uf2", ".bin"))
    return Build(
        hex=next(filter(Path.exists, images), elf),
        elf=elf,
        flash=sizes.get("Flash", (0, 0))[0],
        ram=sizes.get("RAM", (0, 0))[0],
        warnings=tuple(filter(_is_own_warning, outcome.output.splitlines())),
        toolchain=project.toolchain,
        stood_in_for=tuple(_STAND_IN.findall(outcome.output)),
    )


def _is_own_warning(line: str) -> bool:
    """Nobody who builds a sketch can mend the warnings of the Arduino core and its libraries."""
    return "warning:" in line and not _IN_CORE.search(line)


def _failure(output: str, board: Board) -> IkError:
    if _OVERFLOW.search(output):
        return RefusedError(f"the sketch does not fit the {board.name}'s memory", _TOO_BIG)
    if unknown := _UNKNOWN.search(output):
        return InputError(
            f"PlatformIO says: {unknown[0]}",
            "Check `board` and `platform` in the arm file (`pio boards` lists them), and lib_deps.",
        )
    mistakes = "\n".join([line for line in output.splitlines() if _IN_SOURCE.search(line)][:20])
    return ToolError(f"the sketch did not compile:\n{mistakes or own_words(output)}")
