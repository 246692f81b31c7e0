"""A loopback relay in front of the test's Neo4j, which acts just as a commit passes."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit

_COMMIT = b"\x00\x02\xb0\x12\x00\x00"  # Bolt's COMMIT message, in its chunk


class Relay:
    """`on_commit(n)` runs before the n-th commit is sent on, and says what becomes of it.

    None lets it through, "request" loses it, and "answer" loses the server's reply.
    """

    def __init__(self, uri, on_commit=lambda number: None):
        self._server, self.on_commit, self.commits = urlsplit(uri), on_commit, 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *error):
        _cut(self._listener)

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._serve, args=[client], daemon=True).start()

    def _serve(self, client):
        address, deaf = (self._server.hostname, self._server.port), threading.Event()
        with suppress(OSError), client, socket.create_connection(address) as server:
            for end in client, server:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=_reply, args=[server, client, deaf], daemon=True).start()
            while data := client.recv(1 << 16):
                if data == _COMMIT:
                    self.commits += 1
                    lost = self.on_commit(self.commits)
                    if lost == "request":
                        break
                    if lost == "answer":
                        deaf.set()
                server.sendall(data)
            _cut(client, server)


def _reply(server, client, deaf):
    with suppress(OSError):
        while (data := server.recv(1 << 16)) and not deaf.is_set():
            client.sendall(data)
    _cut(client, server)


def _cut(*ends):
    for end in ends:
        with suppress(OSError), end:
            end.shutdown(socket.SHUT_RDWR)
