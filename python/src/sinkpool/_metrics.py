"""Turns the metrics plugin on, beside the plugins that Spark is given in any other way."""

from __future__ import annotations

import re
import sys
from pathlib import Path

from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession

PLUGIN = "dev.sinkpool.spark.MetricsPlugin"
PREFIX = "spark.sinkpool.metrics."


def settings_for(metrics: str | int | bool | None) -> dict[str, str] | None:
    """None leaves the metrics as they are. No error quotes a URL, which may hold a password."""
    if metrics is None or metrics is False:
        return None
    if metrics is True:
        return {}
    text = str(metrics).strip()
    if text.isdigit() and int(text) < 65536:
        return {PREFIX + "port": text}
    if "@" in text:
        raise ValueError(
            "the URL in metrics has a login, which Spark's UI would show; "
            f"set {PREFIX}push-user and {PREFIX}push-password"
        )
    if not re.fullmatch(r"(?i)https?://[^\s?#]+", text):
        raise ValueError("metrics must be a URL such as http://localhost:9091, a port, or True")
    return {PREFIX + "push-url": text}


def turn_on(builder: SparkSession.Builder, settings: dict[str, str]) -> None:
    """It needs the JVM, which knows the settings of spark-submit and spark-defaults.conf."""
    running = SparkContext._active_spark_context
    if running is not None:
        conf = running.getConf()
        if PLUGIN not in (conf.get("spark.plugins") or "") or any(
            conf.get(key) != value for key, value in settings.items()
        ):
            raise RuntimeError(
                "a Spark session is running already, without these metrics; "
                "stop it, or pass metrics to the configure() before the first getOrCreate()"
            )
        return

    given = {**dict(SparkConf().getAll()), **builder._options}
    plugins = [name.strip() for name in (given.get("spark.plugins") or "").split(",")]
    builder.config("spark.plugins", ",".join(dict.fromkeys(filter(None, [*plugins, PLUGIN]))))
    for key, value in settings.items():
        builder.config(key, value)
    # All scripts that Python starts have this name, and would replace each other's series.
    if given.get("spark.app.name") == "pyspark-shell" and PREFIX + "application" not in given:
        script = getattr(sys.modules["__main__"], "__file__", None)
        builder.config(PREFIX + "application", Path(script).name if script else "interactive")
        if script is None and PREFIX + "overdue-after" not in given:
            builder.config(PREFIX + "overdue-after", "0")
