"""Gives PySpark the data source ``sinkpool``, and calls that return what a write has done."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from sinkpool._calls import Result, Transaction, transaction, write

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

__all__ = ["Result", "Transaction", "configure", "transaction", "write"]

_JAR = Path(__file__).resolve().with_name("sinkpool-bundle.jar")


def configure(
    builder: SparkSession.Builder, *, metrics: str | int | bool | None = None
) -> SparkSession.Builder:
    """Has the builder's session load Sinkpool, beside all other jars. Returns the builder.

    ``metrics`` is the URL of a Pushgateway; or a port for Prometheus to scrape, where True is 9464.

    Raises RuntimeError if a session is running without Sinkpool or without those metrics, or if
    the session is remote.
    """
    # These import PySpark, which printing the jar's path does not need.
    from sinkpool import _jvm, _metrics

    settings = _metrics.settings_for(metrics)
    start = builder.getOrCreate

    def get_or_create() -> SparkSession:
        _jvm.add_bundle(builder, _JAR)
        if settings is not None:
            _metrics.turn_on(builder, settings)
        return start()

    _jvm.require_in_time(builder)
    builder.getOrCreate = get_or_create  # type: ignore[method-assign]
    return builder
