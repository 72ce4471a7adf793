"""Listening sockets and their TLS, for the FIX door and the web server alike."""

import socket
import ssl

from venue.config.model import Address, Tls


def listen(address: Address) -> socket.socket:
    """A name with both kinds of address, such as `localhost`, gets its IPv4 one."""
    found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
    family, _, _, _, where = min(found, key=lambda choice: choice[0] != socket.AF_INET)
    listener = socket.create_server(where, family=family, backlog=1024)
    listener.setblocking(False)
    return listener


def server_context(tls: Tls | None) -> ssl.SSLContext | None:
    return tls.credentials.context if tls else None
