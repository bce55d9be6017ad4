"""What is worth showing of PlatformIO's output when it has failed."""

import re

from ik_codegen.support.errors import ToolError

# Lines that are known to say nothing of a failure. Any other may be a tool's only words.
_PROGRESS = re.compile(
    r"(Processing|Verbose mode|CONFIGURATION:|PLATFORM:|HARDWARE:|DEBUG:|PACKAGES:|LDF( Modes)?:"
    r"|Found \d+ compatible|Scanning dep|No dependencies|Dependency Graph|Building in|Converting"
    r"|Compiling|Archiving|Indexing|Retrieved|\|--| - \S+ @|[-=]{8})"
)
_PYTHON_FRAME = re.compile(r'^ +File ".*", line \d+.*\n(    .*\n)*', re.MULTILINE)
_FIRST_SHOWN, _LAST_SHOWN = 15, 15


def own_words(output: str) -> str:
    lines = [line for line in _PYTHON_FRAME.sub("", output).splitlines() if line.strip()]
    said = list(dict.fromkeys(line for line in lines if not _PROGRESS.match(line))) or lines
    if (left_out := len(said) - _FIRST_SHOWN - _LAST_SHOWN) > 1:
        said[_FIRST_SHOWN:-_LAST_SHOWN] = [f"… and {left_out} more lines …"]
    return "\n".join(said) or "It said nothing."


def wrong_processor(output: str) -> ToolError | None:
    """PlatformIO's AVR compiler and avrdude are x86 programs."""
    if not (said := re.search(r".*Bad CPU type in executable.*", output)):
        return None
    return ToolError(
        f"PlatformIO's tools are made for Intel processors, and macOS says: {said[0].strip()}",
        "Install Rosetta, which runs them on Apple Silicon: softwareupdate --install-rosetta",
    )
