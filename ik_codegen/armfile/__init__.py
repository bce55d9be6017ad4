"""Reads an arm file. Nothing downstream sees TOML, or any unit but mm."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from ik_codegen.armfile.assemble import assemble
from ik_codegen.armfile.keys import json_schema
from ik_codegen.armfile.problems import Problems
from ik_codegen.armfile.rewiring import is_preset, preset_on
from ik_codegen.armfile.syntax import parse_toml
from ik_codegen.armfile.validate import validate
from ik_codegen.model.arm import Arm
from ik_codegen.model.boards import find_board
from ik_codegen.support.text import read_text

__all__ = ["MAX_BYTES", "json_schema", "load_arm", "parse_arm"]

MAX_BYTES = 256 * 1024


def load_arm(path: str | PathLike[str], board: str | None = None) -> Arm:
    """The arm in that file, on `board` if one is given. Raises InputError with every mistake."""
    return parse_arm(read_text(Path(path), MAX_BYTES), path, board)


def parse_arm(text: str, name: str | PathLike[str], board: str | None = None) -> Arm:
    """As `load_arm`, for the text of a file of that name."""
    moved: dict[str, int] = {}
    if board and is_preset(text, Path(name)):
        text, moved = preset_on(find_board(board), text)
    problems = Problems(str(name), text)
    file = validate(parse_toml(text, problems), problems)
    arm = assemble(file, Path(name).stem, board, problems)
    if arm is None or problems:
        raise problems.error()
    return replace(arm, wiring_mistakes=problems.of_wiring, moved_pins=tuple(moved.items()))
