"""The command line. It only parses, calls and prints.

Each module in `commands` defines one `command`, and imports what it needs inside its function,
so that `--help` and shell completion stay quick.
"""

import importlib
import io
import pkgutil
import sys
from typing import Any

import click

from ik_codegen.cli import commands
from ik_codegen.support.errors import IkError, suggestion
from ik_codegen.support.termination import termination_as_interrupt

INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        names = self.list_commands(ctx)
        if cmd_name not in names:
            if ctx.resilient_parsing:  # shell completion
                return None
            ctx.fail(f"No such command {cmd_name!r}. {suggestion(cmd_name, names)}")
        found: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return found

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Wraps a long summary, where click would cut it short."""
        found = {name: self.get_command(ctx, name) for name in self.list_commands(ctx)}
        rows = [(name, one.get_short_help_str(limit=200)) for name, one in found.items() if one]
        with formatter.section("Commands"):
            formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> Any:
        _tolerate_narrow_encodings()
        try:
            with termination_as_interrupt():
                return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has gone
        except (IkError, OSError) as error:
            from ik_codegen.cli.output import show_error
            from ik_codegen.support.files import as_failure

            failure = as_failure(error)
            show_error(failure)
            ctx.exit(failure.exit_status)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


def _tolerate_narrow_encodings() -> None:
    """A pipe on Windows takes a code page, which may lack ° or the letters of an arm's name."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ik-codegen")
def main() -> None:
    """From an arm file to flashed, verified inverse-kinematics firmware.

    ARM is an arm file. Where it is left out, arm.toml is used.

    \b
    Example:
      ik-codegen init --preset two-link
      ik-codegen run --sim
    """
