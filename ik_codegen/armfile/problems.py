"""Collects an arm file's mistakes, so that all are reported at once, each with its line."""

from collections.abc import Sequence

from ik_codegen.armfile.outline import Where, outline_of
from ik_codegen.support.errors import InputError

MAX_DEPTH = 12
_MOST_SHOWN = 40
_LONGEST_SHOWN = 240  # characters of one line

Mistake = tuple[Where, str]  # with its cause


class Mistakes(InputError):
    """Also apart from the file's text, for whoever wrote that from answers."""

    def __init__(self, cause: str, cure: str = "", found: Sequence[Mistake] = ()) -> None:
        super().__init__(cause, cure)
        self.found = found


class Problems:
    def __init__(self, file: str, text: str) -> None:
        self.outline = outline_of(text, MAX_DEPTH)
        self._file = file
        self._lines = text.split("\n")
        self._found: list[tuple[int, str, str]] = []
        self._of_wiring: list[tuple[int, str, str]] = []
        self._by_key: list[Mistake] = []
        self._spoilt: set[Where] = set()

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, where: Where, cause: str, cure: str) -> None:
        """Only a value's first mistake is kept: later ones follow from it."""
        if not any(where[:end] in self._spoilt for end in range(1, len(where) + 1)):
            self.add_at_line(self.outline.line_of(where), cause, cure)
            self._by_key.append((where, cause))
        self.spoil(where)

    def add_of_wiring(self, where: Where, cause: str, cure: str) -> None:
        """One that earlier releases let pass. It forbids firmware, but lets the file open."""
        self._of_wiring.append((self.outline.line_of(where), cause, cure))

    @property
    def of_wiring(self) -> str:
        return self.error().cause if self._of_wiring else ""

    def add_at_line(self, line: int, cause: str, cure: str) -> None:
        self._found.append((line, cause, cure))

    def spoil(self, where: Where) -> None:
        self._spoilt.add(where)

    def within(self, where: Where, *keys: str) -> bool:
        """Whether a value, or one of those keys of it, cannot be relied on."""
        places = [(*where, key) for key in keys] or [where]
        return any(spoilt[: len(place)] == place for place in places for spoilt in self._spoilt)

    def source(self, line: int) -> str:
        return self._lines[min(line, len(self._lines)) - 1]

    def error(self) -> Mistakes:
        found = sorted(self._found + self._of_wiring, key=lambda problem: problem[0])
        lines = [f"{len(found)} mistakes in {self._file}"] if len(found) > 1 else []
        for line, cause, cure in found[:_MOST_SHOWN]:
            lines.append(f"{self._file}:{line}: {_printable(cause)}")
            if source := self.source(line).strip():
                lines.append(f"  | {_printable(source)}")
            lines.append(f"  {_printable(cure)}")
        return Mistakes("\n".join(lines), found=self._by_key)


def _printable(text: str) -> str:
    """The file's text must not steer the terminal."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:_LONGEST_SHOWN])
    return shown + "…" * (len(text) > _LONGEST_SHOWN)
