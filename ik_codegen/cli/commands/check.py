from pathlib import Path

import click

from ik_codegen.cli.options import arm_argument, json_option


@click.command()
@arm_argument
@json_option
def command(arm_file: Path, as_json: bool) -> None:
    """Validate an arm file and summarise the arm.

    \b
    Example:
      ik-codegen check examples/two-link.toml
    """
    from ik_codegen.armfile import load_arm
    from ik_codegen.cli.output import messages, print_json
    from ik_codegen.cli.summary import show_summary, summary_of
    from ik_codegen.support.text import guessed_encoding, printable

    arm = load_arm(arm_file)
    arm.require_sound_wiring()
    names = [name for name in (arm.name, *(one.name for one in arm.joints)) if not name.isascii()]
    if names and (encoding := guessed_encoding(arm_file.read_bytes())):
        messages().print(
            f"warning: the file is not UTF-8, so it is guessed to be {encoding}, in which a name "
            f"reads {printable(names[0])}. If that is wrong, save it as UTF-8."
        )
    if as_json:
        print_json(summary_of(arm))
    else:
        show_summary(arm)
