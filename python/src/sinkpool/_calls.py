"""Writes through the data source, and reads their counts back through it.

That needs no JVM in this process, and so works under Spark Connect too.
"""

from __future__ import annotations

import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

_FORMAT = "sinkpool"


@dataclass(frozen=True)
class Result:
    """What a write has done, or a dry run would do. A count that is unknown is None."""

    written: int
    rejected: int
    inserted: int | None
    updated: int | None
    deleted: int | None
    unchanged: int | None


@dataclass(frozen=True, repr=False)  # The options may hold a password.
class _Write:
    rows: DataFrame
    save_mode: str
    options: Mapping[str, str]


def write(df: DataFrame, /, *, save_mode: str = "append", **options: object) -> Result:
    """Writes the rows with the options of the data source, in whose names _ stands for -."""
    return _call([_Write(df, save_mode, _spelt(options))], {})[0]


class Transaction:
    """Collects the writes of one transaction."""

    def __init__(self, save_mode: str, shared: Mapping[str, str]) -> None:
        self._save_mode = save_mode
        self._shared = shared
        self._writes: dict[str, _Write] = {}
        self._results: dict[str, Result] | None = None
        self._has_ended = False

    def write(self, df: DataFrame, /, *, save_mode: str | None = None, **options: object) -> None:
        """Adds a write, which is done when the block ends. Its options win over the shared ones."""
        if self._has_ended:
            raise RuntimeError("the transaction has ended; write within its block")
        own = _spelt(options)
        replaced = {name.lower() for name in own}
        own |= {name: text for name, text in self._shared.items() if name.lower() not in replaced}
        table = next((own[name] for name in own if name.lower() in ("dbtable", "table")), None)
        if table is None:
            raise ValueError("a write in a transaction needs the option dbtable")
        if table in self._writes:
            raise ValueError(f"the transaction writes {table} twice; unite the two DataFrames")
        self._writes[table] = _Write(df, save_mode or self._save_mode, own)

    @property
    def results(self) -> dict[str, Result]:
        """The result of each write, by its dbtable."""
        if self._results is None:
            raise RuntimeError("the transaction has results only once its block has committed")
        return self._results


@contextmanager
def transaction(*, save_mode: str = "append", **options: object) -> Iterator[Transaction]:
    """Does the block's writes at its end, in one transaction. If it raises, none is done."""
    tx = Transaction(save_mode, _spelt(options))
    try:
        yield tx
    finally:
        tx._has_ended = True
    writes = list(tx._writes.values())
    results = _call(writes, {"call.writes": str(len(writes))}) if writes else []
    tx._results = dict(zip(tx._writes, results))


def _spelt(options: Mapping[str, object]) -> dict[str, str]:
    """A name with a dot, such as columns.first_name.from, is taken as it is."""
    return {
        name if "." in name else name.replace("_", "-"): _text(value)
        for name, value in options.items()
        if value is not None
    }


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (list, tuple)):
        return ",".join(map(_text, value))
    return str(value)


def _call(writes: Sequence[_Write], more: Mapping[str, str]) -> list[Result]:
    call = {"call.id": str(uuid.uuid4())}
    for one in writes:
        writer = one.rows.write.format(_FORMAT).mode(one.save_mode)
        writer.options(**one.options, **more, **call).save()
    counts = writes[0].rows.sparkSession.read.format(_FORMAT).options(**call).load()
    return [Result(*row) for row in counts.collect()]
