import gzip
import io
import os

import pytest

import bpe
from bpe_core.writing.output import write_chunks
from tests.support import GATE, parse


def test_failure_in_mid_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def chunks():
        yield b"half"
        raise KeyboardInterrupt

    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_chunks(tmp_path / "out", chunks())
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


def test_link_and_permissions_survive(tmp_path):
    (tmp_path / "real").touch(mode=0o600)
    (tmp_path / "link").symlink_to("real")
    write_chunks(tmp_path / "link", [b"new"])
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("name", ["out.gz", "out.bz2", "out.xz"])
def test_suffix_asks_for_compression(tmp_path, name):
    parse(GATE).write(tmp_path / name)
    assert not (tmp_path / name).read_bytes().startswith(b"c t")
    assert bpe.read(tmp_path / name).clauses == parse(GATE).clauses


def test_open_files_of_both_kinds_are_written():
    text, binary = io.StringIO(), io.BytesIO()
    parse(GATE).write(text)
    with gzip.open(binary, "wb") as packed:
        parse(GATE).write(packed)
    assert text.getvalue() == gzip.decompress(binary.getvalue()).decode() == "c t mc\n" + GATE


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
def test_full_disk_is_named():
    with pytest.raises(bpe.OutputError, match="No space left"):
        parse(GATE).write("/dev/full")
