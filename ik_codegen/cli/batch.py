"""Prints what came of building or running one arm or many."""

from collections.abc import Sequence
from pathlib import Path

import click
from rich.table import Column, Table
from rich.text import Text

from ik_codegen.cli.output import messages, print_json, results, show_error
from ik_codegen.model.boards import Board
from ik_codegen.sketch.toolchain import Build
from ik_codegen.support.files import write_atomic
from ik_codegen.support.text import printable
from ik_codegen.workflow.batch import Job
from ik_codegen.workflow.junit import junit_xml

_RESULTS = {0: "passed", 1: "failed", 2: "bad input", 3: "tool failed"}


def describe_build(build: Build, board: Board) -> str:
    flash, ram = (f" of {board.chip.flash}", f" of {board.chip.ram}") if board.chip else ("", "")
    return f"{board.name}: {build.flash}{flash} bytes of flash, {build.ram}{ram} bytes of RAM"


def show_warnings(build: Build, with_notes: bool = True) -> None:
    for warning in (*build.warnings, *(f"note: {note}." for note in build.notes if with_notes)):
        messages().print(warning)


def conclude(jobs: Sequence[Job], as_json: bool, junit: Path | None) -> None:
    """Ends the command, with the highest exit status of any job."""
    context = click.get_current_context()
    if len(jobs) == 1:
        _show_one(jobs[0], as_json)
    else:
        _show_many(jobs, as_json)
    if junit:
        write_atomic(junit, junit_xml(f"ik-codegen {context.info_name}", jobs))
    context.exit(max(job.exit_status for job in jobs))


def _show_one(job: Job, as_json: bool) -> None:
    if job.arm and job.build:
        show_warnings(job.build, with_notes=not job.report)  # which has them too
        if as_json:
            print_json(job.as_json() if job.report or job.error else job.build.as_json())
        else:
            results().print(f"Built {job.folder} for {describe_build(job.build, job.arm.board)}")
    elif as_json and job.arm:
        print_json(job.as_json())
    if job.report and not as_json:
        from ik_codegen.cli.report import show_report

        show_report(job.report)
    elif job.error:
        show_error(job.error)


def _show_many(jobs: Sequence[Job], as_json: bool) -> None:
    numbers = (Column(title, justify="right") for title in ("flash", "RAM"))
    table = Table(
        Column("arm", overflow="fold"), "board", *numbers, "result", box=None, pad_edge=False
    )
    for job in jobs:
        if job.error or (job.build and (job.build.warnings or job.build.notes)):
            messages().print(f"{job.file} on {job.board or 'its board'}:", style="bold")
        if job.build:
            show_warnings(job.build)
        if job.error:
            show_error(job.error)
        sizes = (str(job.build.flash), str(job.build.ram)) if job.build else ("-", "-")
        result = Text(_RESULTS[job.exit_status], "red" if job.error else "green")
        name = printable(job.arm.name if job.arm else str(job.file))
        table.add_row(name, job.board or "-", *sizes, result)
    (messages() if as_json else results()).print(table)
    if as_json:
        passed = not any(job.error for job in jobs)
        print_json({"passed": passed, "results": [job.as_json() for job in jobs]})
