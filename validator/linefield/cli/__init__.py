"""The command line. Each command imports what it needs when it runs, so that --help answers at once."""

import sys
import traceback
from typing import Annotated

import typer

import linefield
from linefield.cli import campaigns, checks, fields
from linefield.cli.console import tell, warn
from linefield.cli.streams import forgiving_streams
from linefield.errors import InputError

app = typer.Typer(
    help="The magnetic field of interference around overhead lines, simulated and measured.",
    epilog="Exit status: 0 passed, 1 a check or comparison failed, 2 bad input, 3 an output could not be written, "
    "4 an internal error.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    checks.report,
    fields.simulate,
    checks.check,
    campaigns.plan,
    campaigns.init,
    campaigns.inspect,
    campaigns.reduce,
    campaigns.compare,
    campaigns.assess,
    fields.extrapolate,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"linefield {linefield.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    with forgiving_streams():
        try:
            app(arguments, prog_name="linefield")
        except InputError as error:
            warn(error.problems, "error")
            sys.exit(2)
        except OSError as error:
            tell(f"error: {error}")
            sys.exit(3)
        except Exception:  # Python's own status for this would be 1, which means a failed verdict.
            tell(f"{traceback.format_exc()}error: this is a fault in linefield, and no verdict was reached.")
            sys.exit(4)
