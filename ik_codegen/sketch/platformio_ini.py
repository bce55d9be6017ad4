"""Updates the keys that ik-codegen wrote in a platformio.ini, and keeps every other line.

configparser would drop the user's comments, so the file is edited as text.
"""

import re
from dataclasses import dataclass

Keys = dict[str, dict[str, str]]  # value by key by section

_HEADER = re.compile(r"\[([^\]]+)\]")
_ASSIGNMENT = re.compile(r"([^\s#;=:\[][^=:]*?)\s*[=:](.*)")
_COMMENT = re.compile(r"(^|\s)[;#].*")
_LISTS = ("build_flags", "build_src_filter", "build_src_flags", "lib_deps")


@dataclass
class _Entry:
    value: str
    start: int
    end: int  # the line after its last


def read_keys(text: str) -> Keys:
    return {
        section: {key: entry.value for key, entry in entries.items() if key}
        for section, entries in _scan(text.splitlines()).items()
    }


def merge(text: str, written: Keys, wanted: Keys) -> str:
    """`text` with the changes from `written` to `wanted` made in it."""
    lines = text.splitlines()
    for section, keys in wanted.items():
        before = written.get(section, {})
        if section not in _scan(lines):
            lines += ["", f"[{section}]"]
        for key in {**keys, **before}:
            entries = _scan(lines)[section]
            if key not in entries:
                if key in keys:
                    end = max(entry.end for entry in entries.values())
                    lines.insert(end, f"{key} = {keys[key]}")
            elif key in _LISTS:
                _merge_list(lines, key, entries[key], before.get(key, ""), keys.get(key, ""))
            elif key not in keys:
                if entries[key].value == before[key]:
                    del lines[entries[key].start : entries[key].end]
            elif _must_follow(key, entries[key].value, before.get(key), keys[key]):
                entry = entries[key]
                lines[entry.start : entry.end] = [f"{key} = {keys[key]}{_note(lines[entry.start])}"]
    return text if lines == text.splitlines() else "\n".join(lines) + "\n"


def _must_follow(key: str, present: str, written: str | None, wanted: str) -> bool:
    if key == "board":
        return present != wanted
    if key == "platform":
        return wanted not in present  # a pinned version of it may stay
    return present == written != wanted


def _merge_list(lines: list[str], key: str, entry: _Entry, written: str, wanted: str) -> None:
    old, new = written.split(), wanted.split()
    present = re.split(r",?\s+", entry.value)
    dropped = [item for item in old if item not in new and item in present]
    own = {item.partition("@")[0] for item in present if item not in dropped}  # at any version
    added = [item for item in new if item not in old and item.partition("@")[0] not in own]
    if not dropped and not added:
        return
    assignment = _ASSIGNMENT.match(lines[entry.start])
    assert assignment
    rows = [assignment[2], *lines[entry.start + 1 : entry.end]]
    if len(rows) == 1:  # PlatformIO splits at commas only while the list is on one line
        rows = entry.value.split(", ")
        rows[-1] += _note(assignment[2])
    for item in dropped:
        rows = [re.sub(rf"(?<!\S){re.escape(item)}(,?\s+|$)", "", row) for row in rows]
    rows = [row.strip().removesuffix(",") for row in (" ".join(added), *rows) if row.strip()]
    lines[entry.start : entry.end] = [f"{key} = {row}" for row in rows[:1]] + [
        f"    {row}" for row in rows[1:]
    ]


def _note(line: str) -> str:
    comment = _COMMENT.search(line)
    return f" {comment[0].strip()}" if comment else ""


def _scan(lines: list[str]) -> dict[str, dict[str, _Entry]]:
    """The entries of each section. Its header is the entry with an empty key."""
    sections: dict[str, dict[str, _Entry]] = {}
    entries: dict[str, _Entry] = {}
    entry = _Entry("", 0, 0)
    for index, line in enumerate(_COMMENT.sub("", line) for line in lines):
        if header := _HEADER.match(line):
            entries = sections.setdefault(header[1], {})
            entry = entries[""] = _Entry("", index, index + 1)
        elif assignment := _ASSIGNMENT.match(line):
            entry = entries[assignment[1].lower()] = _Entry(assignment[2].strip(), index, index + 1)
        elif line.strip():
            entry.value = f"{entry.value}\n{line.strip()}".strip()
            entry.end = index + 1
    return sections
