"""A request's way to a job: a place in the queue, its body, and a wait that its client can end."""

import asyncio
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from fastapi import Request
from starlette.requests import ClientDisconnect

from bpe.api.printing.counts import unknown_fields
from bpe.file_jobs import Findings, Input, TooLargeError
from bpe.jobs.job import MEGABYTE, Job, Outcome, memory_per_job
from bpe.jobs.local_pool import LocalPool
from bpe.service.answers import RefusalError
from bpe.service.line_ends import check_line_ends, comment_warnings, with_advice
from bpe.service.queries import Query
from bpe.service.settings import Settings
from bpe_core.bounds import Bounds
from bpe_core.errors import InputError, LimitError
from bpe_core.runtime.budget import Budget
from bpe_core.wording import amount

# What messages call the input.
_SOURCE = "body"


class Intake:
    """Lives on the event loop's thread, so its counters need no lock."""

    def __init__(self, settings: Settings, pool: LocalPool) -> None:
        self.settings, self._pool = settings, pool
        self._memory = settings.memory or memory_per_job(pool.slots)
        self._admitted = self._submitted = 0
        self._stopping = False

    @property
    def running(self) -> int:
        return min(self._submitted, self._pool.slots)

    @property
    def waiting(self) -> int:
        return self._admitted - self.running

    def stop(self) -> None:
        self._stopping = True
        self._pool.cancel_all()

    async def serve(
        self,
        request: Request,
        query: Query,
        work: Callable[[Input], Callable[[Budget], Iterator[Findings]]],
    ) -> Findings:
        """What the request's job finds. Raises `RefusalError` in every other case."""
        settings = self.settings
        if len(request.query_params) < len(request.query_params.multi_items()):
            raise RefusalError("bad_input", "a parameter is given twice; join values with commas")
        if request.headers.get("content-type", "").lower().startswith("multipart/"):
            raise RefusalError("bad_input", "send the file itself as the body, not a form")
        if self._admitted >= self._pool.slots + settings.queue:
            raise RefusalError("busy", f"the queue of {settings.queue} is full; try again")
        self._admitted += 1
        try:
            body = await self._body(request)
            check_line_ends(body)
            source = Input(_SOURCE, body, query.reading(), int(settings.max_text * MEGABYTE))
            timeout = min(query.timeout or settings.timeout, settings.timeout)
            memory = min(query.memory or self._memory, self._memory)
            return _findings(await self._run(Job(work(source), timeout, memory), request), body)
        finally:
            self._admitted -= 1

    async def _body(self, request: Request) -> bytes:
        limit, seconds = int(self.settings.max_body * MEGABYTE), self.settings.upload_seconds
        too_large = RefusalError(
            "too_large", f"the body is past the limit of {amount(limit, 'byte')}"
        )
        if int(request.headers.get("content-length", 0)) > limit:
            raise too_large
        body = bytearray()
        try:
            async with asyncio.timeout(seconds):
                async for chunk in request.stream():
                    body += chunk
                    if len(body) > limit:
                        raise too_large
        except TimeoutError:
            raise RefusalError("slow_upload", f"the body took over {seconds:g} s") from None
        return bytes(body)

    async def _run(self, job: Job[Findings], request: Request) -> Outcome[Findings]:
        stopping = RefusalError("stopping", "the service is shutting down")
        if self._stopping:
            raise stopping
        outcome = asyncio.wrap_future(self._pool.submit(job))
        # After the body, the only message left is that the client has gone.
        departure: asyncio.Future[Any] = asyncio.ensure_future(request.receive())
        self._submitted += 1
        try:
            await asyncio.wait([departure, outcome], return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._submitted -= 1
            outcome.cancel()
            departure.cancel()
        if outcome.cancelled():
            raise stopping if self._stopping else ClientDisconnect
        return outcome.result()


def _findings(outcome: Outcome[Findings], body: bytes) -> Findings:
    error = outcome.error
    if isinstance(error, LimitError):
        found = outcome.result or Findings()
        bounds = Bounds(error.satisfiable, error.log10_lower, error.log10_upper)
        unknown = {**found.partial, **unknown_fields(found.task, outcome.seconds, bounds)}
        raise RefusalError(outcome.status, str(error), unknown)
    if isinstance(error, TooLargeError):
        raise RefusalError("too_large", str(error))
    if isinstance(error, InputError):
        # A job's first report comes once it has read the body.
        unreadable = outcome.result is None and str(error).startswith(f"{_SOURCE}: ")
        raise RefusalError("bad_input", with_advice(str(error), body) if unreadable else str(error))
    if error is not None:
        raise RefusalError("crash", str(error))
    found = outcome.unwrap()
    return replace(found, warnings=(*comment_warnings(body), *found.warnings))
