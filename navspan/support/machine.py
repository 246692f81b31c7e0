"""A name for this machine or container, to tell whether a process id from a file is local."""

import hashlib
import os
import socket
from contextlib import suppress


def machine() -> str:
    """Return a token that two processes share only if they see the same process ids."""
    space = ""
    with suppress(OSError), open("/proc/sys/kernel/random/boot_id") as boot:
        space = boot.read() + os.readlink("/proc/self/ns/pid")
    return hashlib.sha256((socket.gethostname() + space).encode()).hexdigest()[:16]
