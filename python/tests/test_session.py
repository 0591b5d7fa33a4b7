"""What a user sees in a session of PySpark."""

import re
import socket

import pytest
import sinkpool
from outside import ROOT, URL, http_server, sql
from pyspark.errors import PySparkException, StreamingQueryException
from pyspark.sql import Observation, SparkSession, functions

FRAGMENTS = [
    pytest.param(code, id=f"{page.stem}-{number}")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    for number, code in enumerate(
        re.findall(r"(?s)(?<!-->\n)```python\n(?!import )(.*?)```", page.read_text())
    )
]


def save(rows, mode="append", **options):
    rows.write.format("sinkpool").options(**{"url": URL, "dbtable": "t", **options}).mode(
        mode
    ).save()


@pytest.mark.parametrize("code", FRAGMENTS)
def test_each_fragment_of_the_docs_writes_its_row(spark, code):
    sql("create table orders (id int primary key, day date)")
    df = spark.sql("select 1 id, date '2024-03-01' day")

    if "dbtable" in code:
        exec(code, {"url": URL, "df": df, "sinkpool": sinkpool})
        assert sql("table orders") == ["1|2024-03-01"]
    else:
        with http_server() as (url, bodies):
            exec(code, {"url": url, "df": df})
        assert ['{"id":1,"day":"2024-03-01"}' in body for body in bodies] == [True]


@pytest.mark.parametrize(
    ("value", "options", "words"),
    [
        ("'tea' id", {}, "column id .* is not a number"),
        ("-1 id", {}, "t_id_check"),
        ("1 di", {}, "no writable column for di"),
        ("1 id", {"guarante": "x"}, "did you mean guarantee"),
        ("1 id", {"url": "jdbc:sqlite:a"}, "no JDBC driver accepts .* --jars"),
        ("1 id", {"url": URL + "x"}, "password authentication failed"),
    ],
)
def test_an_error_names_its_cause_in_the_first_line_and_has_no_java_trace(
    spark, value, options, words
):
    sql("create table t (id int check (id > 0))")

    with pytest.raises(PySparkException) as failure:
        save(spark.sql(f"select {value}"), **options)

    assert re.search(words, str(failure.value).splitlines()[0])
    assert "\tat " not in str(failure.value)


def test_so_does_an_error_of_sql_or_of_a_stream(spark, tmp_path):
    sql("create table t (id int check (id > 0))")
    spark.sql(f"create temporary view t using sinkpool options (url '{URL}', dbtable 't')")
    spark.range(1).write.parquet(str(tmp_path / "in"))
    stream = spark.readStream.schema("id long").parquet(str(tmp_path / "in")).writeStream
    stream.format("sinkpool").options(url=URL, dbtable="t", checkpointLocation=tmp_path / "at")

    with pytest.raises(PySparkException, match=r"\A.*t_id_check"):
        spark.sql("insert into t values (0)")
    with pytest.raises(PySparkException, match=r"\A.*only writes"):
        spark.table("t").show()
    with pytest.raises(StreamingQueryException, match=r"\A.*t_id_check"):
        stream.start().awaitTermination()


def test_an_observation_returns(spark):
    seen = Observation()

    save(spark.range(7).observe(seen, functions.count("id").alias("n")))

    assert seen.get == {"n": 7}


def test_a_query_that_is_stopped_within_foreach_batch_has_not_failed(spark, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        url = f"jdbc:postgresql://127.0.0.1:{server.getsockname()[1]}/away"
        stream = spark.readStream.format("rate").load().writeStream
        stream.option("checkpointLocation", tmp_path)
        query = stream.foreachBatch(lambda batch, _: save(batch, url=url)).start()
        server.accept()[0].close()

    query.stop()

    assert query.exception() is None, str(query.exception())


def test_configure_refuses_a_remote_session():
    with pytest.raises(RuntimeError, match="start the server with --jars"):
        sinkpool.configure(SparkSession.builder.config("spark.remote", "sc://127.0.0.1"))


@pytest.mark.parametrize("metrics", ["localhost:9091", "http://me:hidden@127.0.0.1", 70000, ""])
def test_configure_refuses_metrics_that_lead_nowhere_or_show_a_login(metrics):
    with pytest.raises(ValueError, match="metrics") as refusal:
        sinkpool.configure(SparkSession.builder, metrics=metrics)

    assert "hidden" not in str(refusal.value)
