"""Sole use of something, by a lock on a file. The system frees the lock if the process dies."""

import contextlib
import errno
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import filelock

# How Lustre, NFS and shared folders of virtual machines say that they have no locks.
NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)


class Taken(Exception):
    """Another process holds the lock."""


@contextlib.contextmanager
def sole_use(path: Path) -> Iterator[bool]:
    """Hold a lock on `path`, which is made and removed here. Gives False if its file system has no locks."""
    if not _has_locks(path.parent):
        yield False
        return
    lock = _acquire(path)
    try:
        yield True
    finally:
        with contextlib.suppress(OSError):  # Windows refuses, and filelock removes it there
            path.unlink()
        lock.release()


def _has_locks(folder: Path) -> bool:
    """The system is asked directly, as some releases of filelock report a lack of locks as a rival."""
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder, prefix=".part-") as probe:
            try:
                fcntl.flock(probe.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno not in NO_LOCKS
    return True


def _acquire(path: Path) -> filelock.BaseFileLock:
    """A lock on a file that its last holder has just removed would guard nothing; then try again."""
    while True:
        path.touch()
        inode = path.stat().st_ino
        lock = filelock.FileLock(path, timeout=0)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise Taken from None
        if path.exists() and path.stat().st_ino == inode:
            return lock
        lock.release()
