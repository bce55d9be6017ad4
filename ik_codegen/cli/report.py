"""A verification's report, for people."""

from rich import box
from rich.table import Table
from rich.text import Text

from ik_codegen.cli.output import results
from ik_codegen.kinematics.kinds import kind_of
from ik_codegen.verify.exercise import MoveFinding
from ik_codegen.verify.report import Evidence, Report, Summary, target_of

_HEADINGS = {
    Evidence.PINS: "Proved from the pins",
    Evidence.BOARD: "Proved from the board's own word",
    None: "Not proved",
}


def show_report(report: Report) -> None:
    console = results()
    total = Summary.of(report.findings)
    if report.findings:
        console.print(_table(report, total))
        console.print("Worst cases:")
    failed = [one for one in report.worst() if one.problem]
    for one in failed or report.worst()[:3]:
        console.print(f"  {target_of(one)}: {one.problem or _off(one.tool_error)}")
    for what, moves in (("Dry run", report.dry_run), ("Moves", report.moves)):
        if summary := _summary(moves):
            console.print(f"{what}: {summary}")
    for move in report.failed_moves:
        console.print(f"  {move.command}: {move.problem}")
    if report.passed and "log" not in report.groups:
        for evidence, heading in _HEADINGS.items():
            if claims := [claim for claim, shown in report.proof.items() if shown is evidence]:
                console.print(f"{heading}: {', '.join(claims)}.")
    for remark in (*report.notes, *report.problems):
        console.print(f"{remark[0].upper()}{remark[1:]}.")
    share = 100 * report.tolerance / kind_of(report.arm).reach
    within = f"within {report.tolerance:.3f} mm ({share:.2g}% of reach)"
    if report.passed:
        verdict = Text("PASS", "bold green"), f" {report.arm.name} matches the reference {within}."
    else:
        verdict = Text("FAIL", "bold red"), f" {report.arm.name} was not shown to match {within}."
    console.print(Text.assemble(*verdict))


def _summary(moves: list[MoveFinding]) -> str:
    measured = [one for one in moves if one.tool_error is not None and one.tolerance]
    if not measured:
        return ""
    worst = max(measured, key=lambda one: (one.tool_error or 0) / (one.tolerance or 1))
    frames = sum(one.frames for one in moves)
    return (
        f"in {len(moves)} moves{f' and {frames:,} frames' if frames else ''} the pulses put "
        f"{_off(worst.tool_error)} at worst ({worst.tolerance:.3f} mm allowed)."
    )


def _off(error: float | None) -> str:
    return "refused, as by the reference" if error is None else f"the tool {error:.4f} mm off"


def _table(report: Report, total: Summary) -> Table:
    table = Table("targets", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    actuators = (joint.actuator for joint in report.arm.joints)
    commands = ", ".join(
        dict.fromkeys(
            one.unit if one.probe.counts else f"{one.command_name} {one.unit}" for one in actuators
        )
    )
    for heading in ("count", "agree", "edge", "differ", "tool mm", "joint", commands):
        table.add_column(heading, justify="right")
    rows = [(name, Summary.of(group)) for name, group in report.groups.items()]
    for name, row in [*rows, ("all", total)] if len(rows) > 1 else rows:
        errors = ((row.tool_error, 4), (row.joint_error, 3), (row.pulse_error, 2))
        table.add_row(
            name,
            *map(str, (row.targets, row.agrees, row.edge, row.mismatch)),
            *("-" if error is None else f"{error:.{digits}f}" for error, digits in errors),
            style="red" if row.mismatch else None,
        )
    return table
