"""The errors and the warning that navspan raises on purpose. Each message is one line."""


class NavspanError(Exception):
    """Base of every expected failure."""


class InputError(NavspanError, ValueError):
    """A file, array or argument is not what it has to be."""


class UnknownName(InputError, KeyError):
    """No point, spanner, subgraph or query has this id or name."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put the message in quotes


class LimitError(InputError):
    """The work would pass a stated limit. The message names the option that raises it."""


class NoPath(NavspanError):
    """The two points are not connected, or no path of few hops avoids the given points."""


class StoreError(NavspanError):
    """A store or a server cannot be reached, read or written."""


class NavspanWarning(UserWarning):
    """The input was repaired, or an answer carries no promise."""


def expect(value: object, *kinds: type) -> None:
    """Raise InputError unless the value is of one of these classes."""
    if not isinstance(value, kinds):
        wanted = " or a ".join(kind.__name__ for kind in kinds)
        raise InputError(f"expected a {wanted}, not {type(value).__name__}")
