"""The sketch folder: what is written into it, and what is left alone.

A manifest holds the digests of what ik-codegen wrote, which tells its files from the user's.
"""

import codecs
import hashlib
import json
import re
import unicodedata
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath

from ik_codegen.model.arm import Arm
from ik_codegen.sketch import platformio_ini
from ik_codegen.sketch.generate import render_sketch
from ik_codegen.sketch.own_ino import require_same_firmware
from ik_codegen.support.errors import InputError
from ik_codegen.support.files import PARTIAL_SUFFIX, lock_sketch, write_atomic

MANIFEST = "src/generated.json"
_INO, _INI = "sketch.ino", "platformio.ini"
_GENERATED_PATH = re.compile(r"src(/\w[\w.-]*)+", re.ASCII)
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_ELSEWHERE = "Move it away, or choose another folder with --out."


def default_folder(arm: Arm) -> Path:
    """sketches/NAME, with the name made one that the Arduino IDE and every file system take."""
    letters = unicodedata.normalize("NFKD", arm.name)
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    name = re.sub(r"[^A-Za-z0-9_-]+", "_", unaccented).strip("_-")[:48]
    if not name:
        name = f"arm-{_digest(arm.name.encode())[:6]}"
    return Path("sketches") / (f"{name}-arm" if _RESERVED_ON_WINDOWS.fullmatch(name) else name)


def write_sketch(arm: Arm, folder: Path) -> list[str]:
    """Brings the folder up to date, and returns the paths in it that changed."""
    rendered = render_sketch(arm)
    with lock_sketch(folder):
        update = _Update(arm, rendered, folder)
        update.apply()
    return update.changed()


def stale_files(arm: Arm, folder: Path) -> list[str]:
    """The paths that `write_sketch` would write or remove. Nothing is touched."""
    return _Update(arm, render_sketch(arm), folder).changed()


@dataclass
class _Manifest:
    files: dict[str, list[str]] = field(default_factory=dict)  # several digests during an update
    platformio: platformio_ini.Keys = field(default_factory=dict)

    @classmethod
    def parse(cls, data: bytes | None) -> "_Manifest":
        """A damaged manifest vouches for nothing, and none vouches for a path outside src/."""
        try:
            found = json.loads(data or b"")
            files = {
                path: [str(digest) for digest in digests]
                for path, digests in found["files"].items()
                if path == _INO or _GENERATED_PATH.fullmatch(path)
            }
            keys = {
                section: {key: str(value) for key, value in values.items()}
                for section, values in found["platformio"].items()
            }
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            return cls()
        return cls(files, keys)

    def vouches_for(self, path: str, data: bytes) -> bool:
        return _digest(data) in self.files.get(path, [])

    def encode(self) -> bytes:
        return (json.dumps(asdict(self), indent=1, sort_keys=True) + "\n").encode()


class _Update:
    """All that must change in a folder, worked out before any of it is done."""

    def __init__(self, arm: Arm, rendered: dict[str, str], folder: Path) -> None:
        self.folder = folder.resolve()
        self.ino = f"{self.folder.name}.ino"
        self.writes: dict[str, bytes] = {}
        self.old = _Manifest.parse(self._read(MANIFEST))
        contents = {path: text.encode() for path, text in rendered.items() if path != _INI}
        self.new = _Manifest(
            {path: [_digest(data)] for path, data in contents.items()},
            platformio_ini.read_keys(rendered[_INI]),
        )
        self.former_ino = self._find_former_ino()
        self._plan_ino(arm, contents.pop(_INO))
        self._plan_ini(rendered[_INI])
        for path, data in contents.items():
            self._plan_source(path, data)
        self.removals = [path for path in self.old.files if self._is_stale(path)]
        if _normalised(self._read(MANIFEST) or b"") != self.new.encode():
            self.writes[MANIFEST] = self.new.encode()

    def changed(self) -> list[str]:
        renamed = [self.ino] if self.former_ino else []
        return sorted({*self.writes, *self.removals, *renamed})

    def apply(self) -> None:
        """In such an order that the next run can finish the work, wherever this one is killed."""
        for leftover in [
            *self.folder.glob(f".*{PARTIAL_SUFFIX}"),
            *self.folder.glob(f"src/**/.*{PARTIAL_SUFFIX}"),
        ]:
            leftover.unlink()
        if self.former_ino:
            (self.folder / self.former_ino).rename(self.folder / self.ino)
        for ino in filter(None, (self.ino, self.former_ino)):
            (self.folder / f"{ino}.cpp").unlink(missing_ok=True)  # left by a killed PlatformIO
        if self.writes or self.removals:
            both = {
                path: sorted({*self.old.files.get(path, []), *self.new.files.get(path, [])})
                for path in self.old.files | self.new.files
            }
            write_atomic(self.folder / MANIFEST, _Manifest(both, self.old.platformio).encode())
            for path in self.removals:
                self._remove(path)
            for path, data in (self.writes | {MANIFEST: self.new.encode()}).items():
                write_atomic(self.folder / path, data)

    def _read(self, path: str) -> bytes | None:
        file = self.folder / path
        if file.resolve() != file and path.startswith("src/"):
            raise InputError(f"{file} is reached through a symbolic link", _ELSEWHERE)
        try:
            return file.read_bytes()
        except FileNotFoundError:
            if file.is_symlink():
                raise InputError(f"{file} is a link to nothing", _ELSEWHERE) from None
            return None
        except (IsADirectoryError, NotADirectoryError):
            raise InputError(f"something else is in the way of {file}", _ELSEWHERE) from None

    def _find_former_ino(self) -> str | None:
        """The main .ino of a folder that was renamed or copied. It must take the folder's name."""
        if (self.folder / self.ino).exists():
            return None
        others = [file for file in sorted(self.folder.glob("*.ino")) if file.is_file()]
        mains = [file for file in others if re.search(rb"void\s+setup\s*\(", file.read_bytes())]
        if mains and (len(mains) > 1 or not self.old.files):
            raise InputError(f"{mains[0]} is another sketch", _ELSEWHERE)
        return mains[0].name if mains else None

    def _plan_ino(self, arm: Arm, wanted: bytes) -> None:
        present = self._read(self.former_ino or self.ino)
        if present is not None and not self.old.vouches_for(_INO, present):
            require_same_firmware(arm, self.folder / (self.former_ino or self.ino), present)
        elif _normalised(present or b"") != wanted:
            self._plan_write(self.ino, wanted)

    def _plan_ini(self, wanted: str) -> None:
        present = self._read(_INI)
        if present is None:
            self._plan_write(_INI, wanted.encode())
            return
        if b"\0" in present:
            raise InputError(f"PlatformIO cannot read {self.folder / _INI}", "Save it as UTF-8.")
        text = _normalised(present).decode(errors="surrogateescape")
        sections = platformio_ini.read_keys(text)
        if not self.old.platformio and not sections.keys() >= self.new.platformio.keys():
            raise InputError(f"{self.folder / _INI} belongs to another project", _ELSEWHERE)
        merged = platformio_ini.merge(text, self.old.platformio, self.new.platformio)
        if merged != text or present.startswith(codecs.BOM_UTF8):  # PlatformIO cannot read a BOM
            merged = merged.replace("\n", "\r\n") if b"\r\n" in present else merged
            self._plan_write(_INI, merged.encode(errors="surrogateescape"))

    def _plan_source(self, path: str, wanted: bytes) -> None:
        present = self._read(path)
        if present is not None and _normalised(present) == _normalised(wanted):
            return
        if present is not None and path not in self.old.files and not _is_signed(present):
            raise InputError(f"ik-codegen did not write {self.folder / path}", _ELSEWHERE)
        self._plan_write(path, wanted)

    def _plan_write(self, path: str, data: bytes) -> None:
        if (self.folder / path).is_symlink():
            raise InputError(f"{self.folder / path} is a symbolic link", _ELSEWHERE)
        self.writes[path] = data

    def _is_stale(self, path: str) -> bool:
        present = None if path in self.new.files else self._read(path)
        return present is not None and self.old.vouches_for(path, present)

    def _remove(self, path: str) -> None:
        (self.folder / path).unlink()
        for parent in PurePosixPath(path).parents[:-2]:
            if not any((self.folder / parent).iterdir()):
                (self.folder / parent).rmdir()


def _is_signed(data: bytes) -> bool:
    return _normalised(data).startswith(b"// Generated by ik-codegen")


def _normalised(data: bytes) -> bytes:
    """Without what git or an editor on Windows adds to a file that nobody changed."""
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")


def _digest(data: bytes) -> str:
    return hashlib.sha256(_normalised(data)).hexdigest()[:16]
