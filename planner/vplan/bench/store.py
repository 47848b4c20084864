"""results.jsonl: a line for each finished run, on disk before the next is taken in."""

import fcntl
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from vplan.bench.jobs import FORMAT, Record
from vplan.errors import InputError
from vplan.version import VERSION

_NUMBER = (int, float)
_SHAPE = {
    "row": str,
    "method": str,
    "repeat": int,
    "status": str,
    "stats": {"seconds": dict},
    "wall_seconds": (*_NUMBER, type(None)),
    "settings": {"time_limit": _NUMBER, "ram_limit": _NUMBER, "semantics": str},
    "input": str,
    "versions": {"vplan": str},
    "machine": {"system": str, "processor": str, "cores": object, "ram": _NUMBER},
}


def _has_shape(value: Any, shape: Any) -> bool:
    if not isinstance(shape, dict):
        return isinstance(value, shape)
    return isinstance(value, dict) and all(
        key in value and _has_shape(value[key], inner) for key, inner in shape.items()
    )


class Store:
    """Holds a lock on the file, so that two sweeps never write to one folder."""

    def __init__(self, path: Path) -> None:
        self._name = str(path)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = open(path, "a+b")  # noqa: SIM115 (closed on leaving the with block)
        except OSError as error:
            raise InputError(f"cannot write it: {error.strerror}", self._name) from None
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self.records = self._read()
        except BlockingIOError:
            self._file.close()
            raise InputError("another 'vplan bench' is writing to this file", self._name) from None
        except InputError:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):  # all that could be written has been, and the rest reported
            self._file.close()

    def _read(self) -> list[Record]:
        self._file.seek(0)
        lines, records = self._file.read().split(b"\n"), []
        for number, line in enumerate(lines, 1):
            try:
                records += [self._checked(json.loads(line), number)] if line.strip() else []
            except ValueError:
                if number < len(lines):
                    raise InputError(
                        "this line is damaged; mend or remove it", self._name, number
                    ) from None
                if line[:12] != b'{"format": "'[: len(line)]:
                    raise InputError("this is no result of 'vplan bench'", self._name) from None
                self._file.truncate(self._file.tell() - len(line))  # a kill cut it short
                return records
        if lines[-1]:
            self._file.write(b"\n")
        return records

    def _checked(self, record: Any, line: int) -> Record:
        found = record.get("format") if isinstance(record, dict) else None
        if found != FORMAT and str(found).startswith("vplan-bench/"):
            raise InputError(
                f"the results are in a newer format, {found}; upgrade vplan", self._name, line
            )
        if found != FORMAT or not _has_shape(record, _SHAPE):
            raise InputError("this line is no result of 'vplan bench'", self._name, line)
        return dict(record)

    def check_comparable(self, settings: Mapping[str, Any], inputs: Mapping[str, str]) -> None:
        """Refuse to go on from results with other settings, or for files that have changed."""
        for record in self.records:
            differences = [
                f"{key} was {record['settings'].get(key)} and is now {value}"
                for key, value in settings.items()
                if record["settings"].get(key) != value
            ]
            if inputs.get(record["row"], record["input"]) != record["input"]:
                differences.append(f"the files of '{record['row']}' have changed")
            if differences:
                cause = f"these results have other settings: {'; '.join(differences)}"
                raise InputError(f"{cause}. Use the same settings, or another --out", self._name)

    def check_version(self) -> None:
        """Refuse to add to another release's results. They can still be reported on."""
        for old in {record["versions"]["vplan"] for record in self.records} - {VERSION}:
            cause = f"these results are from vplan {old}, and this is {VERSION}"
            raise InputError(f"{cause}. Use another --out for new runs", self._name)

    def append(self, record: Record) -> Record:
        """Add one result."""
        try:
            self._file.write(json.dumps(record).encode() + b"\n")
            self._file.flush()
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(f"cannot write it: {error.strerror}", self._name) from None
        self.records.append(record)
        return record
