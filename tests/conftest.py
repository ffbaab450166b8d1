import pytest

from bpe_core.runtime import vectors


@pytest.fixture(params=vectors.PATHS)
def vector_path(request, monkeypatch):
    monkeypatch.setenv(vectors.VARIABLE, request.param)
