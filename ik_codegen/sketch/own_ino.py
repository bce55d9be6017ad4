"""What can be told of a main .ino that its owner has edited, and that is therefore kept."""

import re
from pathlib import Path

from ik_codegen.model.arm import Arm
from ik_codegen.program.protocol import parse_identity
from ik_codegen.support.errors import InputError

_USES_RUNTIME = re.compile(rb'^\s*#\s*include\s*"src/arm\.h"', re.MULTILINE)
_IS_PLAIN = re.compile(rb"\bGREETING\[\]")


def require_same_firmware(arm: Arm, path: Path, text: bytes) -> None:
    """The plain sketch and one that uses the runtime cannot take each other's place."""
    uses_runtime = bool(_USES_RUNTIME.search(text))
    is_plain = not uses_runtime and bool(_IS_PLAIN.search(text))
    if (arm.is_plain and uses_runtime) or (not arm.is_plain and is_plain):
        sort = "uses the runtime" if uses_runtime else "is a plain sketch"
        raise InputError(
            f'{path} has your edits and {sort}, so it cannot become firmware = "{arm.firmware}"',
            "Choose another folder with --out, or move that file away to get a new one.",
        )


def left_behind(arm: Arm, folder: Path) -> str:
    """Says so if the arm file has changed since an edited plain sketch was made from it."""
    ino = folder / f"{folder.resolve().name}.ino"
    if not arm.is_plain or not ino.is_file():
        return ""
    identity = parse_identity(ino.read_text("utf-8", "replace"))
    if not identity or identity.fingerprint == arm.fingerprint:
        return ""
    return (
        f"the arm file has changed since {ino} was made from it. You have edited that sketch, so "
        "it was left as it is. Move it out of its folder, generate a new one, and copy your edits "
        f"into that. Or make the same change in it by hand, and put {arm.fingerprint} in its "
        "GREETING."
    )
