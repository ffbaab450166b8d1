"""Jobs on a Dask cluster, and one count spread over many of them."""

from contextlib import AbstractContextManager

from bpe.jobs.job import Pool
from bpe_core.errors import needing
from bpe_core.runtime.budget import Progress


def connect(address: str, progress: Progress) -> AbstractContextManager[Pool]:
    """The workers of the scheduler at `address`. Leaving the block cancels what they still run."""
    with needing("cluster", "a cluster"):
        from bpe.cluster.dask_pool import dask_pool

    return dask_pool(address, progress)
