"""The tests run in a new directory, on the throwaway PostgreSQL of pg_virtualenv."""

import os
import sys
from pathlib import Path

import pytest
from outside import DRIVER, sql


@pytest.fixture(autouse=True)
def _clean_slate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sql("drop schema public cascade; create schema public")


@pytest.fixture(scope="session", autouse=True)
def _spark_settings(tmp_path_factory):
    if "pg_virtualenv" not in os.environ.get("PGSYSCONFDIR", ""):  # They drop the public schema.
        pytest.skip("these tests need a PostgreSQL of their own; run .ci/check-python")
    home = tmp_path_factory.mktemp("spark")
    (home / "spark-defaults.conf").write_text(
        f"""
        spark.ui.enabled false
        spark.sql.shuffle.partitions 2
        spark.driver.extraJavaOptions -XX:TieredStopAtLevel=1 -XX:+UseSerialGC
        spark.jars.ivy {home}/ivy
        spark.sql.warehouse.dir {home}/warehouse
        """
    )
    os.environ.update(
        API_TOKEN="for-the-recipe",
        SPARK_CONF_DIR=str(home),
        SPARK_LOCAL_IP="127.0.0.1",
        PYSPARK_PYTHON=sys.executable,
        PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    )


@pytest.fixture(scope="session")
def spark():
    import sinkpool
    from pyspark.sql import SparkSession

    session = sinkpool.configure(SparkSession.builder).config("spark.jars", DRIVER).getOrCreate()
    yield session
    session.stop()
