"""The listening socket, and the life of the service from warm workers to none."""

import ipaddress
import re
import socket
from collections.abc import Callable

import uvicorn

from bpe.file_jobs import Counting, Input
from bpe.jobs.job import Job
from bpe.jobs.local_pool import LocalPool
from bpe.service.app import create_app
from bpe.service.intake import Intake
from bpe.service.settings import TOKEN_VARIABLE, Settings
from bpe_core.errors import InputError

# Jobs are cancelled at once, so this is the wait for clients that still send or read.
_CLOSING_SECONDS = 2


def serve(settings: Settings, announce: Callable[[str], None], log_requests: bool = False) -> None:
    """Serve until SIGINT or SIGTERM, which is raised again once all requests are answered."""
    if settings.token is not None and not re.fullmatch(r"[!-~]+", settings.token):
        raise InputError(f"{TOKEN_VARIABLE} must be one or more ASCII letters, digits or signs")
    with _listen(settings) as listener, LocalPool(settings.jobs) as pool:
        trial = Job(Counting(Input("trial", b"p cnf 1 0\n")))
        for future in [pool.submit(trial) for _ in range(pool.slots)]:
            future.result().unwrap()
        intake = Intake(settings, pool)
        config = uvicorn.Config(
            create_app(intake, settings.token),
            # httptools, which uvicorn prefers, drops the body of a request that offers an upgrade.
            http="h11",
            lifespan="off",
            ws="none",
            log_config=None,  # uvicorn's own would write to standard output.
            access_log=log_requests,
            timeout_graceful_shutdown=_CLOSING_SECONDS,
        )
        host, port = listener.getsockname()[:2]
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        _Server(config, lambda: announce(f"listening on {url}"), intake.stop).run([listener])


def _listen(settings: Settings) -> socket.socket:
    place = f"{settings.host} port {settings.port}"
    try:
        found = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = min(found, key=lambda entry: entry[0])  # IPv4 first.
        # The address that is bound decides, whatever its name suggests.
        if settings.token is None and not ipaddress.ip_address(address[0]).is_loopback:
            raise InputError(f"to listen on {place}, set {TOKEN_VARIABLE} to a secret token")
        # asyncio turns off Nagle's delay, 40 ms a request, only on sockets that name the protocol.
        listener = socket.create_server(address, family=family)
        return socket.socket(family, kind, protocol, listener.detach())
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot listen on {place}: {cause}") from None


class _Server(uvicorn.Server):
    def __init__(
        self, config: uvicorn.Config, on_start: Callable[[], None], on_stop: Callable[[], None]
    ) -> None:
        super().__init__(config)
        self._on_start, self._on_stop = on_start, on_stop

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_start()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._on_stop()
        await super().shutdown(sockets)
