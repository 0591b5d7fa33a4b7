package dev.sinkpool.bench;

import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.servers.PostgresServer;
import java.util.List;

/** A PostgreSQL table that is made anew before each run, and checked after it. */
record OrdersTable(PostgresServer server) {
  static final String NO_INDEX = "";
  static final String PRIMARY_KEY = ", primary key (id)";

  void create(String constraints, String... then) {
    server.execute(
        "drop table if exists orders",
        "do $$ begin truncate sinkpool_ledger_v1; exception when undefined_table then null; end $$",
        "create table orders (id bigint not null, account int, sku text, quantity int, price float8, placed timestamptz"
            + constraints
            + ") with (autovacuum_enabled = off)");

    server.execute(then);
    server.execute("checkpoint");
  }

  /** A side that does the work on a new table, which must then have this checksum. */
  Race.Side side(String constraints, String checksum, Race.Work work, String... setUp) {
    return () -> {
      create(constraints, setUp);
      Cost cost = Race.timed(work);
      check(checksum);
      return cost;
    };
  }

  void check(String checksum) {
    Race.requireArrived(server.rows(Order.CHECKSUM), List.of(checksum));
  }

  Jdbc.Builder<Order> target() {
    return Jdbc.into(server.url(), "orders", Order.class);
  }

  Sink<Order> sink(Guarantee guarantee) {
    return Sink.of("orders", target().build(), SinkSettings.builder().guarantee(guarantee).build());
  }
}
