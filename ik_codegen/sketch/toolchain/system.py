"""The system toolchain: a private PlatformIO home in which nothing is left to download.

It holds a platform named atmelavr, so one platformio.ini serves both toolchains.
"""

import hashlib
import json
from pathlib import Path

import platformio
from filelock import FileLock
from platformio.dependencies import get_core_dependencies

from ik_codegen.model.boards import BOARDS, Board
from ik_codegen.support.files import cache_folder, write_atomic
from ik_codegen.support.packages import ARDUINO_CORE

_SCRIPTS = Path(__file__).with_name("atmelavr")
_STAND_INS = Path(__file__).with_name("stand_ins")
STAND_INS = ("Servo",)  # the libraries that it has one for

# The core's variant, its name for the board, and the bootloader's protocol and baud rate.
_BOARDS = {
    "uno": ("standard", "UNO", "arduino", 115200),
    "nano": ("eightanaloginputs", "NANO", "arduino", 115200),
    "nano-old": ("eightanaloginputs", "NANO", "arduino", 57600),
    "mega": ("mega", "MEGA2560", "wiring", 115200),
    "leonardo": ("leonardo", "LEONARDO", "avr109", 57600),
}


def home() -> Path:
    """Made on first use, and anew for each version of PlatformIO, which would update it online."""
    files = _files()
    digest = hashlib.sha256(json.dumps([platformio.__version__, files]).encode()).hexdigest()
    folder = cache_folder() / f"platformio-{digest[:16]}"
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "home.lock"):
        for name, text in files.items():
            write_atomic(folder / name, text)
    return folder


def stand_ins() -> Path:
    """The folder that holds them."""
    return home() / _STAND_INS.name


def _files() -> dict[str, str]:
    scons_version = get_core_dependencies()["tool-scons"].lstrip("~^=>")
    platform: dict[str, object] = {
        "title": "System AVR packages",
        "frameworks": {"arduino": {"script": "arduino.py"}},
    }
    return {
        **_package("packages/tool-scons", "tool", "package.json", scons_version, {}),
        "packages/tool-scons/scons.py": "from SCons.Script import main\n\nmain()\n",
        **_package("platforms/atmelavr", "platform", "platform.json", "1.0.0", platform),
        "platforms/atmelavr/builder/main.py": (_SCRIPTS / "build.py").read_text("utf-8"),
        "platforms/atmelavr/arduino.py": (_SCRIPTS / "arduino.py").read_text("utf-8"),
        **{
            f"platforms/atmelavr/boards/{BOARDS[name].platformio_id}.json": _manifest(BOARDS[name])
            for name in _BOARDS
        },
        **{
            f"{_STAND_INS.name}/{name}/{file.name}": file.read_text("utf-8")
            for name in STAND_INS
            for file in sorted((_STAND_INS / name).iterdir())
        },
    }


def _package(
    folder: str, kind: str, manifest: str, version: str, fields: dict[str, object]
) -> dict[str, str]:
    """The files by which PlatformIO knows a package as installed from its registry."""
    name = Path(folder).name
    identity = {"name": name, "version": version}
    spec = {"owner": "platformio", "name": name}
    return {
        f"{folder}/{manifest}": json.dumps(identity | fields),
        f"{folder}/.piopm": json.dumps({**identity, "type": kind, "spec": spec}),
    }


def _manifest(board: Board) -> str:
    assert board.chip
    variant, macro, protocol, speed = _BOARDS[board.name]
    build: dict[str, object] = {
        "arduino_dir": str(ARDUINO_CORE),
        "extra_flags": f"-DARDUINO_AVR_{macro}",
        "f_cpu": "16000000L",
        "mcu": board.chip.mcu,
        "variant": variant,
    }
    upload = {
        "maximum_ram_size": board.chip.ram,
        "maximum_size": board.chip.flash,
        "protocol": protocol,
        "speed": speed,
    }
    if board.name == "leonardo":
        build |= {"hwids": [["0x2341", "0x8036"]], "usb_product": "Arduino Leonardo"}
        upload["use_1200bps_touch"] = True
    about = {"name": board.name, "url": "https://www.arduino.cc", "vendor": "Arduino"}
    return json.dumps({**about, "build": build, "upload": upload, "frameworks": ["arduino"]})
