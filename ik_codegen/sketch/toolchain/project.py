"""One sketch folder as PlatformIO sees it: which toolchain builds it, and running that."""

import os
import re
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from platformio.exception import PlatformioException
from platformio.project.config import ProjectConfig

from ik_codegen.model.boards import Board
from ik_codegen.sketch.toolchain import system
from ik_codegen.sketch.toolchain.output import wrong_processor
from ik_codegen.support import packages
from ik_codegen.support.errors import InputError, ToolError

ENVIRONMENT = "arm"
_SECTION = f"env:{ENVIRONMENT}"
_TETHERED = Path(__file__).with_name("tethered.py")
_STEADY_INO = Path(__file__).with_name("steady_ino.py")
# SCons expands $, and PlatformIO puts paths between double quotes in shell commands.
_UNQUOTABLE = '$"`' if os.sep == "\\" else '$"`\\'
_DROPPED_FROM_INO_PATH = "';"  # by PlatformIO, which then looks for the file in vain
_OFFLINE = re.compile("(InternetConnectionError|HTTPClientError).*")


@dataclass(frozen=True)
class Outcome:
    succeeded: bool
    output: str


def require_usable(text: str, cure: str, also_unusable: str = "") -> None:
    for letter in text:
        if letter < " " or letter in _UNQUOTABLE + also_unusable:
            raise InputError(f"PlatformIO cannot cope with the {letter!r} in {text!r}", cure)


def _library_name(entry: str) -> str:
    return entry.partition("@")[0].strip().rpartition("/")[2].removesuffix(".git")


class Project:
    """With `may_stand_in`, `auto` takes a stand-in for a library rather than download it."""

    def __init__(
        self, folder: Path, board: Board, toolchain: str, may_stand_in: bool = False
    ) -> None:
        self.folder = folder.resolve()
        self._board = board
        elsewhere = "Put the sketch elsewhere with --out."
        require_usable(str(self.folder), elsewhere, _DROPPED_FROM_INO_PATH)
        ini = self.folder / "platformio.ini"
        if not ini.is_file():
            raise InputError(f"{ini} does not exist", "Write it with `ik-codegen generate`.")
        try:
            self._config = self._read_config()
            self.toolchain = self._choose(toolchain.lower(), may_stand_in)
        except (PlatformioException, UnicodeError) as error:
            raise InputError(f"{ini}: {error}", "Mend it, or delete it to get a new one.") from None
        # Not .pio/build, so that an editor's PlatformIO and this one do not rebuild in turn.
        self.build_root = self.folder / ".pio" / self.toolchain

    @property
    def is_system(self) -> bool:
        return self.toolchain == "system"

    def _read_config(self) -> ProjectConfig:
        """PlatformIO would look for extra_configs in this process's folder, not the sketch's."""
        config = ProjectConfig(str(self.folder / "platformio.ini"), parse_extra=False)
        for pattern in config.get("platformio", "extra_configs", []):
            path = self.folder / Path(pattern).expanduser()
            home = self.folder if path.is_relative_to(self.folder) else Path(path.anchor)
            for file in home.glob(str(path.relative_to(home))):
                config.read(str(file), parse_extra=False)
        return config

    def _choose(self, wanted: str, may_stand_in: bool) -> str:
        if wanted not in ("auto", "system", "platformio"):
            raise InputError(f"there is no toolchain {wanted!r}", "Use auto, system or platformio.")
        obstacle = self._system_obstacle()
        if wanted == "auto":
            lacking = packages.missing(*packages.TOOLCHAIN)
            needs_download = obstacle or (self._stood_in_for() and not may_stand_in)
            return "platformio" if needs_download or lacking else "system"
        if wanted == "system":
            if obstacle:
                raise obstacle
            packages.require("the system toolchain", *packages.COMPILER)
        return wanted

    def _system_obstacle(self) -> ToolError | None:
        cure = "Use --toolchain platformio, which downloads what it needs"
        platform = self._config.get(_SECTION, "platform", "")
        if not self._board.chip:
            cause = f"the system toolchain cannot build for {self._board.name}"
            return ToolError(cause, f"{cure}.")
        if platform != "atmelavr" or self._config.get(_SECTION, "platform_packages", []):
            cause = "the system toolchain lacks the platform or packages that platformio.ini names"
            return ToolError(cause, f"{cure}.")
        if absent := [entry for entry in self._absent() if entry not in self._stood_in_for()]:
            return ToolError(
                f"the system toolchain cannot download the library {', '.join(absent)}",
                f"{cure}, or put a copy in {self.folder / 'lib'}.",
            )
        return None

    def _libraries(self) -> list[str]:
        """Those of lib_deps that are not named by a folder on this computer."""
        entries = self._config.get(_SECTION, "lib_deps", [])
        return [entry for entry in entries if not re.search("(file|symlink)://", entry)]

    def _absent(self) -> list[str]:
        homes = (self.folder / "lib", packages.ARDUINO_CORE / "libraries")
        return [
            entry
            for entry in self._libraries()
            if not any((home / _library_name(entry)).is_dir() for home in homes)
        ]

    def _stood_in_for(self) -> list[str]:
        return [entry for entry in self._absent() if _library_name(entry) in system.STAND_INS]

    def run(
        self,
        *arguments: str,
        give_up: Callable[[str], bool] = lambda output: False,
        timeout: float | None = None,
    ) -> Outcome:
        """`pio run`. It is ended early once `give_up` says so of the output so far."""
        command = [sys.executable, "-P", str(_TETHERED), "run", "--environment", ENVIRONMENT]
        with subprocess.Popen(
            [*command, *self._offline_arguments(), *arguments],
            cwd=self.folder,
            env=self._variables(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        ) as process:
            assert process.stdin and process.stdout
            deadline = threading.Timer(timeout or 0, process.stdin.close)
            output = ""
            try:
                if timeout:
                    deadline.start()
                for line in process.stdout:
                    output += line
                    if give_up(output):
                        process.stdin.close()
                process.wait()
            finally:
                deadline.cancel()
                process.stdin.close()
        if process.returncode and (said := _OFFLINE.search(output)):
            raise self._offline(said[0].strip())
        if process.returncode and (error := wrong_processor(output)):
            raise error
        return Outcome(process.returncode == 0, output)

    def _offline(self, said: str) -> ToolError:
        cure = "Connect to the internet for the first build and the first upload."
        if self._board.chip and (lacking := packages.missing(*packages.TOOLCHAIN)):
            cure += f" Or, on Debian or Ubuntu: {packages.install_command(lacking)}"
        elif self._board.chip and (obstacle := self._system_obstacle()):
            cure += f" It is needed because {obstacle.cause}."
        elif self._board.chip and self._stood_in_for():
            cure += " Or give --toolchain system, which has a stand-in for the Servo library."
        return ToolError(f"PlatformIO could not download what it needs ({said.rstrip(':')})", cure)

    def _offline_arguments(self) -> list[str]:
        """PlatformIO would look lib_deps up in its registry, even those that are in lib/."""
        if not self.is_system or not self._libraries():
            return []
        offline = self._read_config()
        entries = offline.get(_SECTION, "lib_deps")
        offline.set(_SECTION, "lib_deps", [e for e in entries if e not in self._libraries()])
        if self._stood_in_for():
            own = offline.get(_SECTION, "lib_extra_dirs", [])
            offline.set(_SECTION, "lib_extra_dirs", [*own, str(system.stand_ins())])
        offline.set("platformio", "extra_configs", [])  # they are merged in already
        path = str(self.folder / ".pio" / "system.ini")
        offline.save(path)
        return ["--project-conf", path]

    def _variables(self) -> dict[str, str]:
        inherited = dict(os.environ)
        if self.is_system:
            inherited = {k: v for k, v in inherited.items() if not re.match("PLATFORMIO_.*_DIR", k)}
            inherited["PLATFORMIO_CORE_DIR"] = str(system.home())
            require_usable(inherited["PLATFORMIO_CORE_DIR"], "Set IK_CODEGEN_CACHE to a folder.")
        return inherited | {
            "PLATFORMIO_BUILD_DIR": str(self.build_root),
            "PLATFORMIO_EXTRA_SCRIPTS": f"pre:{_STEADY_INO}\n",  # a list by lines, not by commas
            "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
            "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "no",
            "PLATFORMIO_NO_ANSI": "true",
            "PYTHONIOENCODING": "utf-8",
            "PYTHONUNBUFFERED": "1",
            "LANGUAGE": "en",  # the compiler's messages are read
        }
