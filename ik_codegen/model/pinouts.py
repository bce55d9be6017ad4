"""The pins of the well-known boards: which can be outputs, what they are called, and their traps.

Pins go by the number that `digitalWrite()` takes.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

_USUAL = (3, 5, 6, 9, 10, 11, 12, 2, 4, 7, 8)  # where tutorials put servos
_BLINKS = "the bootloader blinks pin {} at every reset, which can jerk a motor or switch a supply"
_CHOOSES_BOOT = "pin {} is read at start-up, and a wire on it can keep the board from starting"
_IS_USB = "pin {} is half of the chip's own USB port, which then stops working"
_IS_PSRAM = "pin {} belongs to the PSRAM of modules that have any"


@dataclass(frozen=True, kw_only=True, eq=False)
class Pinout:
    outputs: frozenset[int]
    names: Mapping[str, int] = field(default_factory=dict)  # printed on the board, such as A0
    prefixes: tuple[str, ...] = ("D", "GPIO", "GP")  # that may stand before a pin's own number
    serial: tuple[int, ...] = ()  # of the port that the computer talks to
    i2c: tuple[int, ...] = ()
    suggested: tuple[int, ...] = _USUAL  # for servos, the best first
    risks: Mapping[int, str] = field(default_factory=dict)
    refused_by_library: frozenset[int] = frozenset()  # outputs that its Servo library cannot drive
    library_servos: int = 12  # the most that it drives

    def number_of(self, written: int | str) -> int | None:
        """Whether or not that pin is an output. None for what is no name on this board."""
        name = str(written).strip().upper()
        if not (parts := re.fullmatch(r"([A-Z]*)(\d{1,3})", name, re.ASCII)):
            return None
        prefix, number = parts[1], int(parts[2])
        by_prefix = number if prefix in ("", *self.prefixes) else None
        return self.names.get(f"{prefix}{number}", by_prefix)

    def name_of(self, pin: int) -> str | None:
        return next((name for name, number in self.names.items() if number == pin), None)

    def free_pins(self, for_library: bool) -> frozenset[int]:
        return self.outputs - {*self.serial} - (self.refused_by_library if for_library else set())

    def in_words(self, pins: frozenset[int]) -> str:
        """Such as `2 to 19, or "A0" to "A5"`."""
        numbers = ", ".join(
            f"{first} to {last}" if last > first else str(first) for first, last in _runs(pins)
        )
        names = [name for name, number in self.names.items() if number in pins]
        return numbers + (f', or "{names[0]}" to "{names[-1]}"' if names else "")


def _runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for number in sorted(numbers):
        first = runs.pop()[0] if runs and runs[-1][1] == number - 1 else number
        runs.append((first, number))
    return runs


def _pins(*items: int | tuple[int, int]) -> frozenset[int]:
    """A pair stands for all from the first to the last."""
    pairs = (item if isinstance(item, tuple) else (item, item) for item in items)
    return frozenset(pin for first, last in pairs for pin in range(first, last + 1))


def _analog(first: int, count: int) -> dict[str, int]:
    return {f"A{index}": first + index for index in range(count)}


def _arduino(
    first_analog: int, analog: int, i2c: tuple[int, int], serial: tuple[int, ...] = ()
) -> Pinout:
    """Its digital pins count from 0, and its analog pins follow them."""
    outputs = _pins((0, first_analog + analog - 1))
    return Pinout(
        outputs=outputs,
        names=_analog(first_analog, analog),
        serial=serial,
        i2c=i2c,
        risks={13: _BLINKS},
        refused_by_library=frozenset(pin for pin in outputs if pin > 63),  # it keeps six bits
    )


UNKNOWN = Pinout(outputs=_pins((0, 254)))

UNO = _arduino(14, 6, i2c=(18, 19), serial=(0, 1))
MEGA = _arduino(54, 16, i2c=(20, 21), serial=(0, 1))
LEONARDO = _arduino(18, 6, i2c=(2, 3))
DUE = _arduino(54, 12, i2c=(20, 21), serial=(0, 1))
UNO_R4 = _arduino(14, 6, i2c=(18, 19))  # and the Nano RP2040 Connect
ZERO = _arduino(14, 6, i2c=(20, 21))  # and the Uno WiFi Rev2
NANO_EVERY = _arduino(14, 8, i2c=(18, 19))  # and the Nano 33 IoT
MKR = replace(_arduino(15, 7, i2c=(11, 12)), risks={})

PICO = Pinout(
    outputs=_pins((0, 22), (26, 28)),
    names=_analog(26, 3),
    i2c=(4, 5),
)

ESP8266 = Pinout(
    outputs=_pins((0, 5), (12, 16)),  # 6 to 11 are the flash
    names={f"D{index}": pin for index, pin in enumerate((16, 5, 4, 0, 2, 14, 12, 13, 15))},
    prefixes=("GPIO", "GP", "IO"),
    serial=(1, 3),
    i2c=(4, 5),
    suggested=(14, 12, 13, 5, 4, 16, 15, 0, 2),
    risks=dict.fromkeys((0, 2, 15), _CHOOSES_BOOT),
)

# Of these chips' outputs, ESP32Servo drives only those that it lists. On the later chips, each
# board has its I²C bus on other pins.
_ESP32_PREFIXES = ("D", "GPIO", "GP", "IO")
ESP32 = Pinout(
    outputs=_pins((0, 5), (12, 19), (21, 23), (25, 27), 32, 33),  # 34 to 39 are only inputs
    prefixes=_ESP32_PREFIXES,
    serial=(1, 3),
    i2c=(21, 22),
    suggested=(13, 18, 19, 23, 25, 26, 27, 32, 33),
    risks=dict.fromkeys((0, 2, 12), _CHOOSES_BOOT),
    refused_by_library=_pins(0),
    library_servos=16,
)
ESP32_S2 = Pinout(
    outputs=_pins((0, 21), 26, (33, 45)),
    prefixes=_ESP32_PREFIXES,
    serial=(43, 44),
    suggested=(3, 5, 7, 9, 11, 12, 16, 4, 6),
    risks={0: _CHOOSES_BOOT, 19: _IS_USB, 20: _IS_USB, 26: _IS_PSRAM, 45: _CHOOSES_BOOT},
    refused_by_library=_pins(0, 45),
    library_servos=8,
)
ESP32_S3 = Pinout(
    outputs=_pins((0, 21), (35, 48)),
    prefixes=_ESP32_PREFIXES,
    serial=(43, 44),
    suggested=(4, 5, 6, 7, 15, 16, 17, 18, 10),
    risks=dict.fromkeys((0, 45, 46), _CHOOSES_BOOT)
    | dict.fromkeys((19, 20), _IS_USB)
    | dict.fromkeys((35, 36, 37), _IS_PSRAM),
    refused_by_library=_pins(0, 46),
    library_servos=8,
)
ESP32_C3 = Pinout(
    outputs=_pins((0, 10), (18, 21)),
    prefixes=_ESP32_PREFIXES,
    serial=(20, 21),
    suggested=(3, 4, 5, 6, 7, 10, 1),
    risks=dict.fromkeys((2, 8, 9), _CHOOSES_BOOT) | dict.fromkeys((18, 19), _IS_USB),
    refused_by_library=_pins(0),
    library_servos=6,
)
