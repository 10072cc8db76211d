"""A small program that runs the client's command, and sees to it that nothing of it is left.

It prints how the command ended. When its standard input closes, which even a killed parent causes, it ends the
command's process group and, on Linux, every other descendant. It imports nothing of ilinkcert, so as to start quickly.
"""

import ctypes
import glob
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress

_PR_SET_CHILD_SUBREAPER = 36
_GRACE_SECONDS = 2
_ROUNDS = 200


def _children() -> Iterator[int]:
    for path in glob.glob("/proc/[0-9]*/stat"):
        with suppress(OSError, IndexError), open(path, "rb") as file:
            if int(file.read().rpartition(b")")[2].split()[1]) == os.getpid():
                yield int(path.split("/")[2])


def _signal(group: int, number: int, reaper: threading.Thread) -> None:
    with suppress(OSError):
        os.killpg(group, number)
    for child in _children() if reaper.is_alive() else ():
        with suppress(OSError):
            if os.getpgid(child) != group:
                os.kill(child, number)


def _reap(client: int) -> None:
    """Until no child is left."""
    with suppress(ChildProcessError):
        while True:
            pid, status = os.wait()
            if pid == client:
                with suppress(OSError):
                    os.write(1, f"exited {os.waitstatus_to_exitcode(status)}\n".encode())


def main(command: list[str]) -> None:
    if sys.platform == "linux":  # Orphans become its children, whichever session they have moved to.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):  # It is the parent that decides when to end.
        signal.signal(number, lambda *_: None)
    streams = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0), (os.POSIX_SPAWN_DUP2, 2, 1)]
    usual = signal.SIGPIPE, signal.SIGXFSZ
    try:
        client = os.posix_spawnp(command[0], command, os.environ, file_actions=streams, setpgroup=0, setsigdef=usual)
    except OSError as error:
        print(f"unstarted {error.strerror}")
        return
    reaper = threading.Thread(target=_reap, args=(client,), daemon=True)
    reaper.start()
    sys.stdin.buffer.read()
    _signal(client, signal.SIGTERM, reaper)
    reaper.join(_GRACE_SECONDS)
    for _ in range(_ROUNDS):
        _signal(client, signal.SIGKILL, reaper)
        reaper.join(0.02)
        if not reaper.is_alive():
            break


if __name__ == "__main__":
    main(sys.argv[1:])
