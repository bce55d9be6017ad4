"""Puts a preset on another board. Nothing is wired to a preset yet, so its pins may move."""

from collections.abc import MutableMapping
from typing import Any

import tomlkit

from ik_codegen.model.boards import Board
from ik_codegen.support.resources import EXAMPLES


def is_preset(text: str) -> bool:
    lines = text.splitlines()
    return any(path.read_text("utf-8").splitlines() == lines for path in EXAMPLES.glob("*.toml"))


def preset_on(board: Board, text: str) -> tuple[str, dict[str, int]]:
    """Its text for that board, and the new pin of each part that could not keep its own."""
    document, pinout = tomlkit.parse(text), board.pinout
    parts: dict[str, MutableMapping[str, Any]] = {
        **{joint["name"]: joint for joint in document.get("joints", [])},
        **{name: document.get(name, {}) for name in ("gripper", "pen", "power")},
    }
    wired = {name: keys for name, keys in parts.items() if "pin" in keys}
    good = pinout.free_pins(for_library=True)
    if not board.chip:  # on which the kit's own wiring, risks and all, does not apply
        good -= pinout.risks.keys()
    kept = {keys["pin"] for keys in wired.values()} & good
    spare = (pin for pin in pinout.suggested if pin not in kept)
    unwired = (name for name, keys in wired.items() if keys["pin"] not in kept)
    moved = dict(zip(unwired, spare, strict=False))
    for name, pin in moved.items():
        wired[name]["pin"] = pin
    document["board"] = board.name
    return tomlkit.dumps(document), moved
