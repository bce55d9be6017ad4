"""Puts a preset on another board. Nothing is wired to a preset yet, so its pins may move."""

from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

import tomlkit

from ik_codegen.model.boards import Board
from ik_codegen.support.resources import EXAMPLES


def is_preset(text: str, path: Path) -> bool:
    """A copy under another name is somebody's arm, with wires that are really there."""
    presets = (one for one in EXAMPLES.glob("*.toml") if one.name == path.name)
    return any(one.read_text("utf-8").splitlines() == text.splitlines() for one in presets)


def preset_on(board: Board, text: str, avoid_risks: bool = False) -> tuple[str, dict[str, int]]:
    """Its text for that board, and the new pin of each part that could not keep its own."""
    document, pinout = tomlkit.parse(text), board.pinout
    document["board"] = board.name
    if board.chip:  # each of these has all of an Uno's pins
        return tomlkit.dumps(document), {}
    parts: dict[str, MutableMapping[str, Any]] = {
        **{joint["name"]: joint for joint in document.get("joints", [])},
        **{name: document.get(name, {}) for name in ("gripper", "pen", "power")},
    }
    pins = {name: pinout.number_of(keys["pin"]) for name, keys in parts.items() if "pin" in keys}
    good = pinout.free_pins(for_library=True) - {*(pinout.risks if avoid_risks else ())}
    spare = (pin for pin in pinout.suggested if pin not in pins.values())
    moved = dict(zip((name for name, pin in pins.items() if pin not in good), spare, strict=False))
    for name, pin in moved.items():
        parts[name]["pin"] = pin
    return tomlkit.dumps(document), moved
