"""How much time and RAM there is: by the user's word, and by the system's."""

import math
import os
import re
import resource
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from vplan.errors import OptionError

_QUANTITY = r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]*)\s*"
_SECONDS = {"": 1, "ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_BYTES = {"": 2**20, "b": 1} | {
    prefix + ending: 1024**power
    for power, prefix in enumerate("kmgt", 1)
    for ending in ("", "b", "ib")
}


def _quantity(value: float | str, units: dict[str, Any], what: str, examples: str) -> float:
    amount = math.nan
    if not isinstance(value, str):
        amount = value * units[""]
    elif (match := re.fullmatch(_QUANTITY, value.lower())) and match[2] in units:
        amount = float(match[1]) * units[match[2]]
    if not 0 < amount < math.inf:
        raise OptionError(f"{value!r} is not a {what} limit; write it like {examples}")
    return amount


class Limits(NamedTuple):
    """Wall-clock seconds and resident bytes. None is no limit, or most of the machine's RAM."""

    seconds: float | None = None
    ram: int | None = None

    @classmethod
    def parse(cls, seconds: float | str | None = None, ram: float | str | None = None) -> "Limits":
        """Read limits as users write them. Bare numbers are seconds and MiB."""
        return cls(
            None if seconds is None else _quantity(seconds, _SECONDS, "time", "90, 5m or 1h"),
            None if ram is None else int(_quantity(ram, _BYTES, "RAM", "500M or 4G")),
        )

    @property
    def usable_ram(self) -> int:
        """The RAM limit in force, in bytes."""
        granted = min([address_space(), *group_limits()])
        if self.ram is not None:
            return int(min(self.ram, granted))
        return int(min(granted, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))) * 4 // 5


def _system_limit(kind: int) -> float:
    limit = resource.getrlimit(kind)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def address_space() -> float:
    """The bytes that ``ulimit -v`` and ``ulimit -d`` allow."""
    return min(_system_limit(resource.RLIMIT_AS), _system_limit(resource.RLIMIT_DATA))


def cpu_seconds() -> float:
    """The CPU time that ``ulimit -t`` allows."""
    return _system_limit(resource.RLIMIT_CPU)


def group_limits(listing: str = "/proc/self/cgroup", root: str = "/sys/fs/cgroup") -> Iterator[int]:
    """The RAM limits of this process's control group and of those around it, as Slurm sets them."""
    for line in _contents(listing).splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        file = "memory.limit_in_bytes" if controllers else "memory.max"  # version 1, or 2
        folders = group.rstrip("/").split("/")
        for depth in range(len(folders), 0, -1):
            limit = _contents(os.path.join(root, controllers, *folders[:depth], file)).strip()
            if limit.isdigit():
                yield int(limit)


def _contents(path: str) -> str:
    with suppress(OSError), open(path, "rb") as stream:
        return os.fsdecode(stream.read())
    return ""


class Usage(NamedTuple):
    """A process's address space and RAM, in bytes."""

    mapped: int = 0
    resident: int = 0


def usage_of(process: int) -> Usage:
    """What a process holds now; nothing if it has ended."""
    if pages := _contents(f"/proc/{process}/statm").split():
        return Usage(*(int(count) * os.sysconf("SC_PAGE_SIZE") for count in pages[:2]))
    import psutil

    with suppress(psutil.Error):
        found = psutil.Process(process).memory_info()
        return Usage(found.vms, found.rss)
    return Usage()


def lacks_address_space(mapped: int) -> bool:
    """Whether a process of this size may have been refused more. Tables grow by doubling."""
    return 3 * mapped > address_space()


def show_bytes(size: float) -> str:
    """A size for a message, such as ``1.5 GB``."""
    return f"{size / 2**30:,.1f} GB" if size >= 2**30 else f"{size / 2**20:.0f} MB"
