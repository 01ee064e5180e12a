"""Temporary files beside their targets. Each name holds a process ID, to find abandoned ones."""

import contextlib
import ctypes
import functools
import os
import re
import secrets
import socket
import sys
import time
import zlib
from pathlib import Path

_NAME = re.compile(r"\.(?:([0-9a-f]{8})-(\d{1,9})-)?[0-9a-f]{12}\.part(?:\.[^.]*)?")
_ABANDONED_S = 24 * 3600  # for a process on another machine, which cannot be checked


def scratch_beside(target: Path) -> Path:
    """An unused hidden name with the target's ending, by which libraries choose a format."""
    _sweep(target.parent)
    writer = f"{_machine()}-{os.getpid()}"
    return target.with_name(f".{writer}-{secrets.token_hex(6)}.part{target.suffix[:12]}")


@functools.lru_cache(maxsize=256)  # once for each folder: a cache has thousands of files
def _sweep(folder: Path) -> None:
    with contextlib.suppress(OSError):
        for path in folder.glob(".*.part*"):
            with contextlib.suppress(OSError):
                if _is_abandoned(path):
                    path.unlink()


def _is_abandoned(path: Path) -> bool:
    if not (match := _NAME.fullmatch(path.name)):
        return False
    if match[1] == _machine() and not _is_running(int(match[2])):
        return True
    return time.time() - path.stat().st_mtime > _ABANDONED_S


@functools.cache
def _machine() -> str:
    """A hash of the host and the PID namespace, within which a process ID is unique."""
    numbering = ""
    with contextlib.suppress(OSError):
        numbering = str(Path("/proc/self/ns/pid").readlink())
    return f"{zlib.crc32(ascii((socket.gethostname(), sys.platform, numbering)).encode()):08x}"


def _is_running(process: int) -> bool:
    if sys.platform == "win32":  # where os.kill would end it
        synchronize, no_such_process, still_waiting = 0x100000, 87, 0x102
        system = ctypes.WinDLL("kernel32", use_last_error=True)
        system.OpenProcess.restype = ctypes.c_void_p
        handle = ctypes.c_void_p(system.OpenProcess(synchronize, False, process))
        if not handle:
            return ctypes.get_last_error() != no_such_process
        running = system.WaitForSingleObject(handle, 0) == still_waiting
        system.CloseHandle(handle)
        return running
    try:
        os.kill(process, 0)
    except OSError as error:  # if it is only not permitted, the process is another user's
        return not isinstance(error, ProcessLookupError)
    return True
