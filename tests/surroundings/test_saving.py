"""Saving keeps a file's permissions, and replaces nothing but a regular file."""

import os
import stat
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import netdecomp as nd
from netdecomp.cli import main
from netdecomp.io import atomic

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture(scope="module")
def result():
    return nd.decompose(nd.generators.path(20))


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("old", [0o600, 0o664, 0o444])
def test_a_replaced_file_keeps_its_mode_and_the_draft_is_private(old, tmp_path):
    (path := tmp_path / "old").touch()
    path.chmod(old)
    (link := tmp_path / "link").symlink_to(path)
    with atomic.atomic_write(link) as file:
        file.write(b"new")
        assert [mode(draft) & 0o077 for draft in tmp_path.glob(".*")] == [0]
    assert (mode(path), path.read_bytes(), link.is_symlink()) == (old, b"new", True)


def test_a_new_file_follows_the_umask(result, tmp_path):
    (tmp_path / "plain").touch()
    result.save(tmp_path / "d.npz")
    assert mode(tmp_path / "d.npz") == mode(tmp_path / "plain")


def test_a_replaced_file_keeps_its_owner(result, tmp_path):
    (path := tmp_path / "d.npz").touch()
    try:
        os.chown(path, 1234, 2345)
    except OSError:
        pytest.skip("may not give files away")
    result.save(path)
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 2345)


@pytest.mark.parametrize("suffix", [".npz", ".csv"])
def test_a_named_pipe_gets_the_bytes_and_stays(suffix, result, tmp_path):
    os.mkfifo(pipe := tmp_path / f"pipe{suffix}")
    result.save(plain := tmp_path / f"plain{suffix}")
    with ThreadPoolExecutor(1) as pool:
        received = pool.submit(pipe.read_bytes)
        result.save(pipe)
    assert pipe.is_fifo()
    assert received.result() == plain.read_bytes()


def test_a_pipe_without_a_reader_is_an_error(result, tmp_path, monkeypatch):
    monkeypatch.setattr(atomic, "_READER_SECONDS", 0.05)
    os.mkfifo(pipe := tmp_path / "d.npz")
    with pytest.raises(nd.FileError, match="a pipe that no program reads"):
        result.save(pipe)
    assert pipe.is_fifo()


@pytest.mark.skipif(sys.platform != "linux", reason="uses the number of Linux's null device")
def test_a_device_stays(result, tmp_path):
    try:
        os.mknod(node := tmp_path / "null.npz", stat.S_IFCHR | 0o600, os.makedev(1, 3))
        node.write_bytes(b"")
    except OSError:
        pytest.skip("may not make devices here")
    result.save(node)
    assert node.is_char_device()


@pytest.mark.skipif(sys.platform != "linux", reason="makes a socket's file with mknod")
def test_any_other_kind_of_file_is_refused(result, tmp_path, capsys):
    os.mknod(node := tmp_path / "socket.npz", stat.S_IFSOCK | 0o600)
    with pytest.raises(nd.FileError, match="not a regular file"):
        result.save(node)
    assert main(["decompose", "absent.txt", "-o", str(node)]) == 2
    assert "not a regular file" in capsys.readouterr().err
    assert node.is_socket()
    assert list(tmp_path.iterdir()) == [node]
