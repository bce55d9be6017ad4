"""The monitor's two front ends: a prompt on a terminal, and lines from a pipe."""

import asyncio
import os
import sys
import threading
from collections.abc import Callable
from typing import TextIO

from rich.text import Text

from ik_codegen.cli.output import messages, results
from ik_codegen.verify.monitor import Monitor

_STYLES = {"good": "green", "bad": "bold red", "note": "yellow", "": ""}


def converse(monitor: Monitor, log: TextIO | None) -> None:
    """Until the input ends. Ctrl-C ends it too, and stops the arm."""
    console = results()

    def step() -> None:
        for entry in monitor.step():
            note = f"  # {entry.note}" if entry.note else ""
            if log and not entry.is_help:
                print(entry.stamped + note, file=log, flush=True)
            style = "cyan" if entry.sent else ""
            console.print(Text.assemble((entry.stamped, style), (note, _STYLES[entry.mark])))

    try:
        if sys.stdin.isatty() and sys.stdout.isatty():
            _prompt(monitor, step)
        else:
            _follow_pipe(monitor, step)
    except KeyboardInterrupt:
        monitor.stop_arm()


def _follow_pipe(monitor: Monitor, step: Callable[[], None]) -> None:
    def read() -> None:
        # Unbuffered, because Python cannot exit while a thread holds a buffer's lock.
        with os.fdopen(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as pipe:
            for line in pipe:
                monitor.enter(line.decode("utf-8-sig", "replace"))

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    while reader.is_alive() or not monitor.finished:
        step()


def _prompt(monitor: Monitor, step: Callable[[], None]) -> None:
    from prompt_toolkit import PromptSession
    from prompt_toolkit.patch_stdout import patch_stdout

    session: PromptSession[str] = PromptSession("> ", erase_when_done=True)

    async def listen() -> None:
        try:
            while True:
                step()
                await asyncio.sleep(0)
        except Exception as error:
            session.app.exit(exception=error)

    def start_listening() -> None:
        session.app.create_background_task(listen())

    messages().print("Type a line of G-code, or help. Ctrl-C leaves.")
    with patch_stdout(raw=True):
        while True:
            try:
                monitor.enter(session.prompt(pre_run=start_listening), urgent=True)
            except EOFError:
                return
