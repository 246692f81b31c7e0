"""The command line. Commands import the library when they run, so that --help is instant."""

import atexit
import gc
import io
import logging
import sys
import warnings
from functools import cache
from typing import Any

import click

from navspan import __version__
from navspan.cli import (
    compute,
    cypher,
    db,
    demo,
    explain,
    load,
    manage,
    places,
    query,
    report,
    route,
    sets,
    trees,
)
from navspan.cli.process import checked_output, unwinding_on_signals
from navspan.errors import NavspanError, NavspanWarning

#: What would need less memory, by command.
_SMALLER = {
    "load": "use fewer points or, unless they are a graph, a larger --stretch",
    "paths": "give fewer pairs at a time, or leave out --save",
    "table": "give fewer places in --to",
    "nearest": "give fewer places in --among, or a smaller -k or --within",
    "check": "ask for fewer --pairs",
    "report": "ask for fewer --pairs, or compare fewer builds",
    "cypher": "ask for fewer rows",
}


class _Main(click.Group):
    def main(self, *arguments: Any, **more: Any) -> Any:
        with unwinding_on_signals(), checked_output():
            return super().main(*arguments, **more)

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command, with each expected failure, warning and notice as a line on stderr."""
        _accept_any_id(sys.stdout)
        _spare_the_collector()
        log, notices = logging.getLogger("navspan"), _Notices()
        log.addHandler(notices)
        log.setLevel(logging.INFO)
        logging.getLogger("neo4j").setLevel(logging.CRITICAL)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", NavspanWarning)
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except NavspanError as error:
            raise click.ClickException(str(error)) from None
        except MemoryError:
            usual = "this command needs more for so large a spanner"
            advice = _SMALLER.get(ctx.invoked_subcommand or "", usual)
            raise click.ClickException(f"out of memory: {advice}") from None
        finally:
            log.removeHandler(notices)


@cache
def _spare_the_collector() -> None:
    """Collect garbage rarely, since numba makes a few hundred thousand lasting objects."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _accept_any_id(stream: Any) -> None:
    """Make a stream print any id: as UTF-8 to a file or pipe, and with escapes to a terminal."""
    if isinstance(stream, io.TextIOWrapper):
        encoding = stream.encoding if stream.isatty() else "utf-8"
        stream.reconfigure(encoding=encoding, errors="backslashreplace")


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage(), err=True)


def _show_warning(message: Warning | str, *where: Any, **more: Any) -> None:
    click.echo(f"Warning: {message}", err=True)


@click.group(cls=_Main, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="navspan")
def main() -> None:
    """Sparse networks in which every pair of points has a short path of few hops.

    \b
        navspan load airports.csv --stretch 1.25 --hops 2
        navspan path airports JFK SYD
    """


_GROUPS = compute, cypher, demo, explain, load, manage, places, query, report, route, sets, trees
for _module in _GROUPS:
    for _command in vars(_module).values():
        if isinstance(_command, click.Command):
            main.add_command(_command)
main.add_command(db.db)
