"""Where the service is, and so which Host and Origin headers are its own."""

import ipaddress
import re
import socket
from dataclasses import dataclass

from reldb.errors import ReldbError

_AUTHORITY = re.compile(r"(?:\[(?P<six>[0-9a-f:.]+)\]|(?P<name>[a-z0-9_.-]+))(?::[0-9]{1,5})?")


@dataclass(frozen=True)
class Address:
    """`host` and `port` are listened on. `public` is the origin that users open, where that is another."""

    host: str = "127.0.0.1"
    port: int = 8000
    public: str | None = None

    @property
    def url(self) -> str:
        name = socket.gethostname().lower() if self._on_every_interface else self.host
        return self.public or f"http://{f'[{name}]' if ':' in name else name}:{self.port}"

    @property
    def secure(self) -> bool:
        return self.url.startswith("https:")

    @property
    def exposed(self) -> bool:
        """Whether tokens may cross a network in the clear."""
        reached_as = (self.host, _name_in(self.url.partition("://")[2]))
        return not self.secure and not all(map(_is_loopback, reached_as))

    def answers_to(self, host_header: str) -> bool:
        """A name that someone else points at this machine is refused, which stops DNS rebinding."""
        name = _name_in(host_header.lower())
        if name is None:
            return False
        if self._on_every_interface and (_as_ip(name) or name == socket.gethostname().lower()):
            return True
        return _is_loopback(name) or name in (self.host.lower(), _name_in(self.url.partition("://")[2]))

    def is_own_origin(self, origin: str, host_header: str) -> bool:
        return origin.lower() == self.public or (
            not self.secure and origin.lower() == f"http://{host_header.lower()}"
        )

    @property
    def _on_every_interface(self) -> bool:
        return (ip := _as_ip(self.host)) is not None and ip.is_unspecified


def public_origin(url: str) -> str:
    """`--url` as a browser writes it in the Origin header."""
    scheme, _, authority = url.strip().lower().rstrip("/").partition("://")
    if scheme not in ("http", "https") or _name_in(authority) is None:
        raise ReldbError("web.url-has-path", url=url)
    return f"{scheme}://{authority.removesuffix(':443' if scheme == 'https' else ':80')}"


def _name_in(authority: str) -> str | None:
    match = _AUTHORITY.fullmatch(authority)
    return (match["six"] or match["name"]) if match else None


def _as_ip(name: str | None) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name or "")
    except ValueError:
        return None


def _is_loopback(name: str | None) -> bool:
    return name == "localhost" or ((ip := _as_ip(name)) is not None and ip.is_loopback)
