"""Whose process ids mean the same as ours."""

import hashlib
import os
import socket
from contextlib import suppress


def machine() -> str:
    """Equal for two processes only if they see the same process ids."""
    space = ""
    with suppress(OSError), open("/proc/sys/kernel/random/boot_id") as boot:
        space = boot.read() + os.readlink("/proc/self/ns/pid")
    return hashlib.sha256((socket.gethostname() + space).encode()).hexdigest()[:16]
