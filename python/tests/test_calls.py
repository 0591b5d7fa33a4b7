"""The calls that return counts, and the recipes that are made of them."""

import re

import pytest
import sinkpool
from outside import ROOT, URL, sql
from pyspark.errors import PySparkException


def recipe(name, **given):
    """Runs that example of docs/recipes.md, and returns its variables."""
    page = (ROOT / "docs/recipes.md").read_text()
    variables = {"url": URL, "sinkpool": sinkpool, **given}
    exec(re.search(rf"(?s)<!-- recipe: {name} -->\n```python\n(.*?)```", page)[1], variables)
    return variables


def test_options_are_spelt_as_in_python(spark):
    sql("create table t (a int, b int, first_name text, primary key (a, b))")
    rows = spark.sql("select 1 a, 2 b, 'x' given_name")
    table = {"url": URL, "dbtable": "t", "columns.first_name.from": "given_name"}

    counted = sinkpool.write(rows, **table, mode="sync", key=["a", "b"], dry_run=True, missing=None)

    assert counted == sinkpool.Result(1, 0, 1, 0, 0, 0)
    assert sql("table t") == []
    assert sinkpool.write(rows, **table, mode="upsert").inserted is None
    assert sql("table t") == ["1|2|x"]


def test_a_transaction_that_raises_or_fails_writes_nothing(spark):
    sql("create table a (id int primary key); create table b (id int references a)")

    def write(ids, last):
        with sinkpool.transaction(url=URL, save_mode="overwrite") as tx:
            tx.write(spark.range(ids), dbtable="b", save_mode="append")
            tx.write(spark.range(2), dbtable="a")
            last(tx)
        return tx

    with pytest.raises(RuntimeError, match="only once its block has committed"):
        write(2, lambda tx: tx.results)
    with pytest.raises(PySparkException, match="b refuses a row"):
        write(3, lambda tx: None)
    assert sql("table a union all table b") == []
    with pytest.raises(RuntimeError, match="has ended"):
        write(2, lambda tx: None).write(spark.range(1), dbtable="c")
    assert sql("select count(*) from a, b") == ["4"]


def test_related_tables_each_night(spark):
    sql("""
        create table customers (id int primary key, left_at timestamptz);
        create table orders (id int primary key, customer int references customers,
          first_seen int, note text);
        create table order_lines (id int primary key, of_order int references orders);
        insert into customers values (1); insert into orders values (1, 1, 1, 'own');
        insert into orders values (2, 1, 1); insert into order_lines values (1, 1), (2, 2)""")

    tx = recipe(
        "nightly",
        customers=spark.sql("select 2 id"),
        orders=spark.sql("values (1, 2, 9), (3, 2, 9) t(id, customer, first_seen)"),
        lines=spark.sql("values (1, 1), (2, 3), (3, 7) t(id, of_order)"),
    )["tx"]

    assert sql("select id, left_at is null from customers order by 1") == ["1|f", "2|t"]
    assert sql("table orders order by 1") == ["1|2|1|own", "3|2|9|"]
    assert sql("table order_lines order by 1") == ["1|1", "2|3"]
    assert sql("select record from rejected") == ['{"id":3,"of_order":7}']
    assert tx.results["order_lines"] == sinkpool.Result(2, 1, 0, 1, 0, 1)


def test_a_months_backfill(spark):
    sql("""
        create table orders (id int primary key, day date);
        insert into orders values (1, '2024-02-29'), (2, '2024-03-01'), (3, '2024-04-01')""")
    orders = spark.sql("values (3, date '2024-03-31'), (4, date '2024-04-02') t(id, day)")

    recipe("backfill", orders=orders)

    assert sql("table orders order by 1") == ["1|2024-02-29", "3|2024-03-31"]


def test_a_delta_change_feed(spark):
    sql("""
        create table orders (id int primary key, v text);
        insert into orders select generate_series(1, 4), 'old'""")
    feed = spark.sql("""
        select *, now() _commit_timestamp from values
          (1, 'newer', 'update_postimage', 6), (1, 'new', 'update_preimage', 6),
          (1, 'new', 'update_postimage', 5), (1, 'old', 'update_preimage', 5),
          (2, 'old', 'delete', 5),
          (3, 'old', 'update_preimage', 5), (7, 'moved', 'update_postimage', 5),
          (4, 'again', 'insert', 5), (4, 'old', 'delete', 5)
        t(id, v, _change_type, _commit_version)""")

    for _ in range(2):
        recipe("feed")["apply_changes"](feed, 0)

    assert sql("table orders order by 1") == ["1|newer", "4|again", "7|moved"]


def test_a_history_table(spark):
    sql("""
        create table customers (id int primary key, name text);
        create table customer_history (id int, name text,
          valid_from timestamptz, valid_to timestamptz)""")

    for rows in ["(1, 'a'), (2, 'b')", "(1, 'c')", "(1, 'c')", "(1, 'a')"]:
        recipe("history", customers=spark.sql(f"values {rows} t(id, name)"))

    history = "select id, name, valid_to is null from customer_history order by id, valid_from"
    assert sql(history) == ["1|a|f", "1|c|f", "1|a|t", "2|b|f"]


def test_mending_dead_letters(spark, tmp_path):
    sql("create table orders (id int primary key, price numeric)")
    rows = spark.sql("values (1, '1.5'), (2, '2,5'), (3, 'tea') t(id, price)")
    letters = str(tmp_path / "rejected/2024-03-01")
    sinkpool.write(rows, url=URL, dbtable="orders", mode="sync", dead_letter_dir=letters)

    result = recipe("mending", spark=spark, rejected=f"{tmp_path}/rejected")["result"]

    assert (result.written, result.rejected) == (1, 1)
    assert sql("table orders order by 1") == ["1|1.5", "2|2.5"]
