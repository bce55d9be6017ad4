"""Calibration's dialogue in a terminal."""

import shutil
import textwrap
from dataclasses import replace

import click

from ik_codegen.calibrate.reach import Tip
from ik_codegen.calibrate.screen import Prompt, Screen
from ik_codegen.cli.keyboard import read_keys
from ik_codegen.cli.output import messages
from ik_codegen.cli.picture import draw
from ik_codegen.model.arm import Arm
from ik_codegen.support.text import printable

_SHOWN_AS = {"up": "↑", "down": "↓", "left": "←", "right": "→", "enter": "Enter", "tab": "Tab"}
_NO_BREAK = "\xa0"


def say(text: str, style: str = "") -> None:
    for line in text.split("\n"):
        messages().print(printable(line), style=style)


class TerminalScreen(Screen):
    """It needs `single_keys()`. The last line is the status, which is written over."""

    def __init__(self, arm: Arm) -> None:
        super().__init__()
        self._tip = Tip(arm)
        self._shown: Prompt | None = None
        self._status = ""

    def say(self, text: str, style: str = "") -> None:
        self._set_status("")
        wrapper = textwrap.TextWrapper(self._width, break_long_words=False, break_on_hyphens=False)
        for line in text.split("\n"):
            stays = len(line) <= self._width or line[0] in "+- "  # a diff is not reflowed
            say(line if stays else wrapper.fill(line), style)

    def show(self, prompt: Prompt) -> None:
        if replace(prompt, status="") != self._shown:
            self._shown = replace(prompt, status="")
            if prompt.picture:
                self.say(draw(self._tip, prompt.picture))
            self.say(prompt.text, "bold cyan")
            keys = (
                f"{_SHOWN_AS.get(key, key)}: {does}" for key, does in prompt.keys.items() if does
            )
            legend = ",  ".join(one.replace(" ", _NO_BREAK) for one in keys)
            lines = textwrap.wrap(legend, self._width, initial_indent="  ", subsequent_indent="  ")
            self.say("\n".join(lines).replace(_NO_BREAK, " "), "dim")
        self._set_status(f"> {prompt.status}")

    def choose(self, prompt: Prompt) -> str:
        key = super().choose(prompt)
        self._set_status("")
        if not prompt.status:  # a question, which is shown each time that it is asked
            self._shown = None
        return key

    def _new_keys(self, wait: bool) -> list[str]:
        return read_keys(wait)

    def _typed(self, question: str) -> str:
        self.say(f"{question}, and press Enter.", "bold cyan")
        self._shown, typed = None, ""
        self._set_status("> ")
        while (key := self._next_key()) != "enter":
            typed = typed[:-1] if key == "backspace" else typed + key * (len(key) == 1)
            self._set_status(f"> {typed}")
        self.say(f"> {typed}")
        return typed

    @property
    def _width(self) -> int:
        return max(shutil.get_terminal_size().columns - 1, 20)

    def _set_status(self, status: str) -> None:
        # Spaces, because an old Windows console has no code to clear a line.
        status = printable(status)[: self._width]
        if status or self._status:
            click.echo(f"\r{' ' * len(self._status)}\r{status}", nl=False, err=True)
        self._status = status
