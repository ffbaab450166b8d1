"""Keeps the pages of other sites from running jobs through their visitor's browser."""

from fastapi import Request

from bpe.service.answers import RefusalError

# The page sends it. Another site's page could do so only after a preflight, which is never granted.
_PAGE_HEADER = "Bpe-Page"


async def refuse_other_sites(request: Request) -> None:
    if _is_cross_site(request):
        raise RefusalError(
            "cross_site", "a page of another site sent this request; use the service's own page"
        )


def _is_cross_site(request: Request) -> bool:
    headers = request.headers
    if (site := headers.get("Sec-Fetch-Site")) is not None:
        return site not in ("same-origin", "none")  # Another port of this host is "same-site".
    # Old browsers send only the origin, and so do all over plain HTTP to another machine.
    if (origin := headers.get("Origin")) is None or _PAGE_HEADER in headers:
        return False
    hosts = [headers.get("Host", ""), *headers.get("X-Forwarded-Host", "").split(",")]
    return origin.lower() not in {
        f"{scheme}://{host.strip().lower()}" for host in hosts for scheme in ("http", "https")
    }
