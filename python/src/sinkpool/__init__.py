"""Gives PySpark the data source ``sinkpool``, and calls that return what a write has done."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from sinkpool._calls import Result, Transaction, transaction, write

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

__all__ = ["Result", "Transaction", "configure", "transaction", "write"]

_JAR = Path(__file__).resolve().with_name("sinkpool-bundle.jar")


def configure(builder: SparkSession.Builder) -> SparkSession.Builder:
    """Has the builder's session load Sinkpool, beside all other jars. Returns the builder.

    Raises RuntimeError if a session is running without Sinkpool, or if the session is remote.
    """
    from sinkpool import _jvm  # It imports PySpark, which printing the jar's path does not need.

    start = builder.getOrCreate

    def get_or_create() -> SparkSession:
        _jvm.add_bundle(builder, _JAR)
        return start()

    _jvm.require_in_time(builder)
    builder.getOrCreate = get_or_create  # type: ignore[method-assign]
    return builder
