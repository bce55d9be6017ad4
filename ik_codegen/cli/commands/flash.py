from pathlib import Path

import click

from ik_codegen.cli.batch_options import board_option, out_option
from ik_codegen.cli.options import (
    arm_argument,
    json_option,
    port_option,
    sim_option,
    toolchain_option,
)


@click.command()
@arm_argument
@port_option
@sim_option
@board_option
@out_option
@toolchain_option
@json_option
def command(
    arm_file: Path,
    port: str | None,
    sim: bool,
    board: str | None,
    out: Path | None,
    toolchain: str,
    as_json: bool,
) -> None:
    """Generate, build and upload.

    The board then restarts, and the arm goes home and starts its routine.

    \b
    Example:
      ik-codegen flash arm.toml
      ik-codegen flash arm.toml --port COM3 --board nano-old
    """
    from ik_codegen.armfile import load_arm
    from ik_codegen.cli.batch import describe_build, show_warnings
    from ik_codegen.cli.output import print_json, progress_bar, results
    from ik_codegen.workflow.pipeline import board_for

    arm = load_arm(arm_file, board)
    with (
        progress_bar("Building, flashing"),
        board_for(
            arm, port, sim, toolchain, flash=True, folder=out, on_build=show_warnings
        ) as target,
    ):
        build = target.build
    assert build
    if as_json:
        print_json({**build.as_json(), "port": target.port})
    else:
        results().print(f"Flashed {target.port}, {describe_build(build, arm.board)}")
