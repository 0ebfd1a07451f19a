"""Keep the tallies of finished blocks, in a file if one is named.

The file's first line holds the study. Each further line is one block with a checksum, so that a
line cut short or damaged is computed again rather than believed.
"""

import json
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from wjglm_port._arguments import Integers
from wjglm_port._errors import WJGLMError, warn
from wjglm_port._labels import counted, listed
from wjglm_port._version import __version__
from wjglm_port.files.text import read_text, write_text
from wjglm_port.files.toml import check_format
from wjglm_port.simulation.study import Study
from wjglm_port.simulation.workers import Task

FORMAT = 1
_KIND = "wjglm-port checkpoint"


class Checkpoint:
    """`totals` holds each condition's tallies, summed over the tasks that are `done`."""

    def __init__(self, path: Path | None, study: Study, rows: Sequence[int], restart: bool) -> None:
        self.path, self.done = path, set[Task]()
        self.totals = [np.zeros((count, 3), dtype=np.int64) for count in rows]
        if path is None:
            return
        stated = study.model_dump(mode="json", exclude_unset=True)
        header = {"kind": _KIND, "format": FORMAT, "version": __version__, "study": stated}
        if path.exists() and not path.is_file():
            raise WJGLMError(f"The checkpoint {path} is not a plain file. Name another.")
        lines = read_text(path).split("\n") if path.exists() else [""]
        stored = _header(path, lines[0]) if any(lines) else None
        if stored and not restart:
            _check_same(path, header := stored, study)
        self._salt = json.dumps(header["study"])
        kept = self._load(lines[1:]) if stored and not restart else []
        write_text(path, "".join(f"{line}\n" for line in [json.dumps(header), *kept]))

    def save(self, task: Task, tallies: Integers) -> None:
        if self._count(task, tallies) and self.path:
            try:
                with self.path.open("a", encoding="utf-8", newline="\n") as file:
                    file.write(f"{self._line(*task, tallies.tolist())}\n")
            except OSError as error:
                raise WJGLMError(f"Cannot write {self.path}: {error.strerror}.") from None

    def _count(self, task: Task, tallies: Integers) -> bool:
        if task in self.done:
            return False
        self.done.add(task)
        self.totals[task[0]] += tallies
        return True

    def _line(self, *record: Any) -> str:
        """The checksum covers the study too, in case another run has written to the same file."""
        return json.dumps([*record, zlib.crc32((self._salt + json.dumps(record)).encode())])

    def _load(self, lines: Sequence[str]) -> list[str]:
        kept, damaged = [], []
        for number, line in enumerate(lines, start=2):
            try:
                condition, block, tallies, _ = record = json.loads(line)
                sound = self._line(condition, block, tallies) == json.dumps(record)
            except (ValueError, TypeError, RecursionError):
                sound = False
            if sound and self._count((condition, block), np.array(tallies)):
                kept.append(json.dumps(record))
            elif not sound and line.strip() and number <= len(lines):  # An interrupt cuts the last.
                damaged.append(number)
        if damaged:
            warn(
                f"{self.path} has {counted(len(damaged), 'damaged line')} ({listed(damaged)}). "
                "Those replications are run again."
            )
        return kept


def _header(path: Path, line: str) -> dict[str, Any]:
    try:
        header = json.loads(line)
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict) or header.get("kind") != _KIND:
        raise WJGLMError(f"{path} is not a checkpoint, and is left as it is. Name another file.")
    check_format(path, header.get("format"), FORMAT)
    return header


def _check_same(path: Path, header: dict[str, Any], study: Study) -> None:
    remedy = "Discard it with --restart (restart=True), or name another checkpoint."
    try:
        before, now = (_by_key(x) for x in (Study.model_validate(header.get("study")), study))
    except ValidationError:
        raise WJGLMError(f"The first line of {path} is damaged. {remedy}") from None
    if changed := [key for key in now if now[key] != before[key]]:
        raise WJGLMError(f"{path} is of a study with other {listed(changed, 12)}. {remedy}")
    if header.get("version") != __version__:
        warn(
            f"{path} was begun by wjglm-port {header.get('version')}. If a fault has been "
            "corrected since, the saved counts still have it."
        )


def _by_key(study: Study) -> dict[str, str]:
    """As text, since the order of factors, alternatives and methods counts."""
    stated = study.model_dump(mode="json")
    stated |= {f"grid.{key}": value for key, value in stated.pop("grid").items()}
    return {key: json.dumps(value) for key, value in stated.items()}
