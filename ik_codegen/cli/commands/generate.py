from pathlib import Path

import click

from ik_codegen.cli.batch_options import board_option, out_option
from ik_codegen.cli.options import arm_argument, json_option


@click.command()
@arm_argument
@out_option
@board_option
@click.option("--check", is_flag=True, help="Write nothing; fail if the sketch is out of date.")
@json_option
def command(
    arm_file: Path, out: Path | None, board: str | None, check: bool, as_json: bool
) -> None:
    """Write the sketch folder, for the Arduino IDE or PlatformIO.

    Your edits to the .ino, your additions to platformio.ini and your own files are kept.

    \b
    Example:
      ik-codegen generate examples/two-link.toml
      ik-codegen generate arm.toml --out firmware/arm --check
    """
    from ik_codegen.armfile import load_arm
    from ik_codegen.cli.output import messages, print_json, results
    from ik_codegen.model.cautions import board_warnings
    from ik_codegen.sketch.folder import default_folder, stale_files, write_sketch
    from ik_codegen.sketch.own_ino import left_behind
    from ik_codegen.support.errors import RefusedError

    arm = load_arm(arm_file, board)
    folder = out or default_folder(arm)
    changed = stale_files(arm, folder) if check else write_sketch(arm, folder)
    is_kept = not any(path.endswith(".ino") for path in changed)
    behind = left_behind(arm, folder) if is_kept or not check else ""
    for warning in board_warnings(arm):
        messages().print(warning)
    if as_json:
        print_json({"folder": str(folder), "changed": changed})
    if check and behind:
        raise RefusedError(behind)
    if check and changed:
        more = f" and {len(changed) - 8} more" if len(changed) > 8 else ""
        raise RefusedError(
            f"{folder} is out of date: {', '.join(changed[:8])}{more}",
            "Run the same command without --check.",
        )
    if behind:
        messages().print(f"warning: {behind}")
    elif not as_json:
        results().print(f"Wrote {folder}" if changed else f"{folder} is up to date")
