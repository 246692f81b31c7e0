"""How a command ends when its output fails, or when it is told to stop."""

import io
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click


class OutputFailed(Exception):
    """Standard output cannot be written.

    It is no OSError, so that no writer of a file takes it for its own failure.
    """


class _Output(io.FileIO):
    failed = False

    def write(self, data: Any) -> int:
        """Write data, or raise OutputFailed. After a failure, what is still buffered is dropped."""
        try:
            return len(data) if self.failed else super().write(data)
        except OSError as error:
            self.failed = True
            if isinstance(error, BrokenPipeError):
                raise
            raise OutputFailed(error.strerror) from None


@contextmanager
def checked_output() -> Iterator[None]:
    """End the command with an error if standard output cannot be written in full.

    Python's unbuffered stream drops the rest of a short write, and so a buffer is put in.
    """
    own = sys.stdout
    if not isinstance(own, io.TextIOWrapper) or id(own) != id(sys.__stdout__) or own.isatty():
        yield
        return
    own.flush()
    buffer = io.BufferedWriter(_Output(own.fileno(), "w", closefd=False))
    sys.stdout = checked = io.TextIOWrapper(buffer, "utf-8", "backslashreplace")
    try:
        try:
            yield
        finally:
            checked.flush()
    except BrokenPipeError:
        raise SystemExit(1) from None
    except OutputFailed as error:
        click.ClickException(f"cannot write to standard output: {error}").show()
        raise SystemExit(1) from None
    finally:
        sys.stdout = own


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Make SIGTERM and SIGHUP clear up as Ctrl-C does, unless the caller handles them."""

    def stop(number: int, frame: Any) -> None:
        raise SystemExit(128 + number)

    numbers = []
    if threading.current_thread() is threading.main_thread():  # no other may set a handler
        numbers = [getattr(signal, x) for x in ("SIGTERM", "SIGHUP") if hasattr(signal, x)]
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in numbers:
            with suppress(ValueError):
                signal.signal(number, signal.SIG_DFL)
