"""Building or verifying many arms on many boards at once, going on past a failure."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import TYPE_CHECKING

from ik_codegen.armfile import load_arm
from ik_codegen.model.arm import Arm
from ik_codegen.program.protocol import IDENTITY_START
from ik_codegen.sketch.folder import default_folder
from ik_codegen.sketch.toolchain import Build
from ik_codegen.support.errors import IkError, InputError, RefusedError, ToolError
from ik_codegen.support.files import as_failure
from ik_codegen.workflow.pipeline import board_for, build_arm

if TYPE_CHECKING:
    from ik_codegen.verify import Report

Progress = Callable[[int, int], None]

_ADD_CONSOLE = (
    "Declare `ik::Console console;`, and call console.begin() in setup() and console.update() in "
    "loop()."
)


@dataclass(frozen=True)
class Budget:
    """The most bytes that a build may take."""

    flash: int | None = None
    ram: int | None = None

    def check(self, build: Build) -> None:
        sizes = (("flash", build.flash, self.flash), ("RAM", build.ram, self.ram))
        over = [
            f"{used} bytes of {memory} is over the budget of {most}"
            for memory, used, most in sizes
            if most is not None and used > most
        ]
        if over:
            raise RefusedError("; ".join(over))


UNLIMITED = Budget()


@dataclass
class Job:
    """One arm file on one board, and what has come of it."""

    file: Path
    board: str | None
    arm: Arm | None = None  # None when the file could not be read
    folder: Path = Path()
    build: Build | None = None
    report: "Report | None" = None
    error: IkError | None = None
    seconds: float = 0.0

    @property
    def exit_status(self) -> int:
        return self.error.exit_status if self.error else 0

    def as_json(self) -> dict[str, object]:
        return {
            **(self.report.as_json() if self.report else {}),
            **(self.build.as_json() if self.build else {}),
            "file": str(self.file),
            "arm": self.arm.name if self.arm else None,
            "board": self.board,
            "passed": not self.error,
            "error": str(self.error) if self.error else None,
        }


def plan(files: Sequence[Path], boards: Sequence[str] = (), out: Path | None = None) -> list[Job]:
    """Each file on each board, or on its own board, in a sketch folder of its own.

    `out` is the sketch folder of a single job, and holds those of several.
    """
    choices: list[str | None] = [*dict.fromkeys(boards)] or [None]
    jobs = [Job(file, board) for file in dict.fromkeys(files) for board in choices]
    taken: set[str] = set()
    for job in jobs:
        with _attempt(job):
            job.arm = load_arm(job.file, job.board)
            job.board = job.arm.board.name
            default = default_folder(job.arm)
            name = stem = f"{default.name}-{job.board}" if len(choices) > 1 else default.name
            copies = 1
            while name.lower() in taken:  # some file systems ignore case
                copies += 1
                name = f"{stem}-{copies}"
            taken.add(name.lower())
            job.folder = out if out and len(jobs) == 1 else (out or default.parent) / name
    return jobs


def build_all(
    jobs: Sequence[Job],
    toolchain: str = "auto",
    budget: Budget = UNLIMITED,
    progress: Progress | None = None,
) -> None:
    def work(job: Job, arm: Arm) -> None:
        job.build = build_arm(arm, job.folder, toolchain, may_stand_in=arm.is_plain)
        budget.check(job.build)

    _each(jobs, work, progress)


def run_all(
    jobs: Sequence[Job],
    port: str | None = None,
    sim: bool = False,
    toolchain: str = "auto",
    budget: Budget = UNLIMITED,
    targets: int = 500,
    seed: int = 0,
    move: bool = False,
    progress: Progress | None = None,
    home: bool = False,
) -> None:
    """Generates, builds, flashes, verifies. `progress` counts jobs, or the targets of one."""
    from ik_codegen.verify import verify

    if len(jobs) > 1 and not sim:
        raise InputError("a real board takes one arm at a time", "Give one arm, or add --sim.")
    of_targets, of_jobs = (progress, None) if len(jobs) == 1 else (None, progress)

    def built(job: Job, build: Build) -> None:
        job.build = build
        budget.check(build)

    def work(job: Job, arm: Arm) -> None:
        with board_for(
            arm, port, sim, toolchain, flash=True, folder=job.folder, on_build=partial(built, job)
        ) as board:
            assert board.build
            _require_greeting(arm, board.build, job.folder)
            job.report = verify(
                arm, board.port, board.sim, targets, seed, move, progress=of_targets, home=home
            )
        job.report.notes.extend(board.build.notes)
        if not job.report.passed:
            raise _disagreement(job.report)

    _each(jobs, work, of_jobs)


def _require_greeting(arm: Arm, build: Build, folder: Path) -> None:
    """A sketch that never names its arm has nothing in it that could answer."""
    if IDENTITY_START.encode() in build.elf.read_bytes():
        return
    lack, cure = "does not run ik::Console", _ADD_CONSOLE
    if arm.is_plain:
        lack, cure = "does not print its GREETING", "Put that back in setup()."
    raise ToolError(
        f"the sketch in {folder} was flashed, but cannot be verified: it {lack}",
        f"{cure} To upload it and no more, use `ik-codegen flash`.",
    )


def _disagreement(report: "Report") -> RefusedError:
    from ik_codegen.verify.report import target_of

    problems = [
        *report.problems,
        *(f"{target_of(one)}: {one.problem}" for one in report.worst() if one.problem),
        *(f"{move.command}: {move.problem}" for move in report.failed_moves),
    ]
    return RefusedError("\n  ".join(["the firmware disagrees with the reference", *problems]))


def _each(jobs: Sequence[Job], work: Callable[[Job, Arm], None], progress: Progress | None) -> None:
    def attempt(job: Job) -> None:
        if job.arm:
            with _attempt(job):
                work(job, job.arm)

    # This pool's threads do not keep the process alive after Ctrl-C, and the tools die with it.
    with ThreadPool(os.cpu_count()) as pool:
        finished = pool.imap_unordered(attempt, jobs) if len(jobs) > 1 else map(attempt, jobs)
        for done, _ in enumerate(finished, 1):
            if progress:
                progress(done, len(jobs))


@contextmanager
def _attempt(job: Job) -> Iterator[None]:
    start = time.monotonic()
    try:
        yield
    except (IkError, OSError) as error:
        job.error = as_failure(error)
    job.seconds += time.monotonic() - start
