"""The programs of the docs, each in a process of its own, started as the docs start them."""

import re
import socket
import subprocess
from pathlib import Path

import pyspark
import pytest
from outside import (
    DRIVER,
    DRIVER_VERSION,
    EXAMPLES,
    GROUP,
    ROOT,
    URL,
    VERSION,
    http_server,
    jars,
    run,
    sql,
)


def test_the_readme_syncs_a_table_and_prints_what_it_says():
    printed = run("python", EXAMPLES / "orders.py", URL).splitlines()[-1]

    assert f"# {printed}\n" in (EXAMPLES / "orders.py").read_text()
    assert sql("select count(*), min(id), sum((price = 0)::int) from orders") == ["1010|10|10"]


def test_spark_submit_finds_the_bundle_in_the_local_repository():
    packages = f"{GROUP}:sink-bundle:{VERSION},org.postgresql:postgresql:{DRIVER_VERSION}"

    run("spark-submit", "--packages", packages, EXAMPLES / "squares.py", URL)

    assert sql("select count(*), max(square) from squares") == ["1000|998001"]


def test_spark_sql_inserts_through_a_view():
    script = (ROOT / "examples/src/main/resources/cubes.sql").read_text()

    run("spark-sql", "--jars", jars(), "-e", script.replace("${url}", URL))

    assert sql("select count(*), max(cube) from cubes") == ["1000|997002999"]


@pytest.mark.parametrize(
    ("program", "query"),
    [
        ("visits.py", "select page, count(*) from visits group by 1"),
        ("page_counts.py", "select page, count from page_counts"),
    ],
)
def test_a_stream_that_restarts_in_mid_batch_writes_each_record_once(program, query):
    Path("visits").mkdir()
    Path("visits/1.json").write_text('{"id": 1, "page": "/"}\n{"id": 2, "page": "/"}\n')
    run("spark-submit", "--jars", jars(), EXAMPLES / program, URL)
    commits = list(Path().glob("checkpoints/*/commits/*"))
    assert commits
    for commit in commits:
        commit.unlink()  # As if the driver had died between the database's commit and Spark's.
    Path("visits/2.json").write_text('{"id": 3, "page": "/"}\n')

    run("spark-submit", "--jars", jars(), EXAMPLES / program, URL)

    assert sql(query) == ["/|3"]


def test_configure_refuses_a_running_session_and_serves_the_next_on_all_executors():
    Path("job.py").write_text(f"""
import sinkpool
from pyspark.sql import SparkSession

first = SparkSession.builder.master("local").getOrCreate()
try:
    sinkpool.configure(SparkSession.builder)
except RuntimeError as refusal:
    print(refusal)
first.stop()

spark = sinkpool.configure(SparkSession.builder).master("local-cluster[1,1,1024]").getOrCreate()
sinkpool.configure(SparkSession.builder)
spark.range(7).write.format("sinkpool").options(url="{URL}", dbtable="t").save()
""")

    printed = run("spark-submit", "--jars", DRIVER, "job.py")

    assert "running already" in printed
    assert sql("select count(*) from t") == ["7"]


@pytest.mark.skipif(pyspark.__version__ < "4", reason="the server of 3.5 listens on all addresses")
@pytest.mark.skipif(
    [name for _, name in socket.if_nameindex()] != ["lo"],
    reason="the server is started only in a network that has nothing but loopback",
)
def test_a_client_of_spark_connect_writes_observes_and_reads_errors_and_counts():
    Path("client.py").write_text(f"""
import sinkpool
from pyspark.sql import Observation, SparkSession, functions

spark = SparkSession.builder.remote("sc://127.0.0.1:15002").getOrCreate()
seen = Observation("seen")
rows = spark.range(7).observe(seen, functions.count("id").alias("n"))
table = dict(url="{URL}", dbtable="t")
rows.write.format("sinkpool").options(**table).mode("overwrite").save()
print(seen.get)
try:
    spark.range(1).write.format("sinkpool").options(**table).save()
except Exception as failure:
    print(str(failure).splitlines()[0])
with sinkpool.transaction(url="{URL}", mode="sync", key="id") as tx:
    tx.write(spark.range(3), dbtable="a")
    tx.write(spark.range(4), dbtable="b")
again = sinkpool.write(spark.range(1), url="{URL}", dbtable="b", mode="sync")
print(tx.results["a"].inserted, tx.results["b"].inserted, again.deleted)
""")
    main = "org.apache.spark.sql.connect.service.SparkConnectServer"
    address = "spark.connect.grpc.binding.address=127.0.0.1"
    command = ["spark-submit", "--jars", jars(), "--conf", address, "--class", main]

    with open("server.log", "w") as log, subprocess.Popen(command, stderr=log) as server:
        try:
            observed, failure, counts = run("python", "client.py").splitlines()  # It waits.
        finally:
            server.terminate()

    assert observed == "{'n': 7}"
    assert "already exists" in failure
    assert counts == "3 4 3"
    assert sql("select count(*) from t") == ["7"]


def test_one_argument_has_a_script_push_its_load_under_its_own_name():
    with http_server() as (url, bodies):
        Path("nightly.py").write_text(f"""
import sinkpool
from pyspark.sql import SparkSession

builder = SparkSession.builder.config("spark.jars", "{DRIVER}").config("spark.plugins", "")
spark = sinkpool.configure(builder, metrics="{url}").master("local-cluster[1,1,1024]").getOrCreate()
sinkpool.write(spark.range(7), url="{URL}", dbtable="t")
print(spark.conf.get("spark.sinkpool.metrics.application"))
try:
    sinkpool.configure(SparkSession.builder, metrics=1234).getOrCreate()
except RuntimeError as refusal:
    print(refusal)
spark.stop()
""")
        name, refusal = run("python", "nightly.py").splitlines()

    assert name == "nightly.py"
    assert "without these metrics" in refusal
    assert any(re.search(r'sinkpool_load_rows{kind="inserted".*} 7', body) for body in bodies)
    assert any('records_written_total{executor="0",sink="t"} 7' in body for body in bodies)
