"""The arm files that ship with the package."""

import tomlkit

from ik_codegen.armfile.rewiring import preset_on
from ik_codegen.model.boards import find_board
from ik_codegen.support.errors import InputError, suggestion
from ik_codegen.support.resources import EXAMPLES


def presets() -> dict[str, str]:
    """Each one's description, by its name."""
    return {
        path.stem: path.read_text("utf-8").partition("\n")[0].removeprefix("# ")
        for path in sorted(EXAMPLES.glob("*.toml"))
    }


def preset_text(
    name: str, board: str | None = None, stem: str = "arm"
) -> tuple[str, dict[str, int]]:
    """The text, and the pins that had to move for that board.

    A file with a name of its own gives it to the arm, and so gets its own sketch folder.
    """
    if name.lower() not in presets():
        raise InputError(f"there is no preset {name!r}", suggestion(name, presets()))
    text = (EXAMPLES / f"{name.lower()}.toml").read_text("utf-8")
    text, moved = preset_on(find_board(board), text, avoid_risks=True) if board else (text, {})
    document = tomlkit.parse(text)
    if stem != "arm":
        document["name"] = stem
    return tomlkit.dumps(document), moved
