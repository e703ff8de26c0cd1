import os
import stat

import pytest

from backlightd.ports.files import write_atomically


def test_a_mode_is_exact_and_otherwise_the_umask_decides(tmp_path):
    before = os.umask(0o077)
    try:
        write_atomically(tmp_path / "public", b"", mode=0o644)
        write_atomically(tmp_path / "private", b"")
    finally:
        os.umask(before)
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in tmp_path.iterdir()}
    assert modes == {"public": 0o644, "private": 0o600}


@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch, failure):
    def fail(_descriptor):
        raise failure

    (path := tmp_path / "file").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(failure):
        write_atomically(path, b"new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_draft_that_is_a_link_is_not_written_through(tmp_path):
    (other := tmp_path / "other").write_text("another's")
    (draft := tmp_path / "draft").symlink_to(other)
    write_atomically(tmp_path / "file", b"new", draft=str(draft))
    assert (other.read_text(), (tmp_path / "file").read_text()) == ("another's", "new")
