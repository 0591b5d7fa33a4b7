import dev.sinkpool.servers.PostgresServer;
import io.debezium.engine.DebeziumEngine;
import io.debezium.engine.format.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CopyOnWriteArrayList;

/** Debezium reads a table's log, the launcher in the argument applies the events, and the two tables must agree. */
public final class Main {
  private static final String COLUMNS =
      """
      (id int primary key, name text, large text, price numeric(10, 2), any_scale numeric, born date, wakes time,
       wall timestamp, coarse timestamp(3), moment timestamptz, raw bytea, extra jsonb, tags text[], key uuid, paid boolean)""";

  public static void main(String[] args) throws Exception {
    try (var postgres = new PostgresServer()) {
      postgres.execute("alter system set wal_level = logical");
      postgres.stop();
      postgres.start();
      postgres.execute(
          "create table origin " + COLUMNS,
          "create table mirror " + COLUMNS,
          "alter table origin alter large set storage external",
          insert(1, 100));
      List<String> events = new CopyOnWriteArrayList<>();
      try (var engine =
          DebeziumEngine.create(Json.class)
              .using(settings(postgres))
              .notifying(event -> events.add(String.valueOf(event.value())))
              .build()) {
        new Thread(engine).start();
        awaitEvent(events, "name 100");
        postgres.execute(
            insert(101, 200),
            "update origin set price = -price, name = null where id % 3 = 0",
            "delete from origin where id % 5 = 0",
            "update origin set id = id + 1000 where id % 7 = 0 and large is null",
            "update origin set wall = 'infinity', moment = '-infinity' where id = 2",
            "insert into origin (id, name) values (0, 'the end')");
        awaitEvent(events, "the end");
      }
      awaitEvent(events, "__debezium_unavailable_value");

      Files.write(Files.createDirectory(Path.of("in")).resolve("events.jsonl"), events);
      Files.writeString(
          Path.of("mirror.conf"),
          "sinkpool { source { type = files, path = in, envelope = debezium }, sinks.mirror { type = jdbc, table = mirror, url = \"%s\" } }"
              .formatted(postgres.url()));
      int status = new ProcessBuilder(args[0], "run", "mirror.conf", "--once").inheritIO().start().waitFor();
      List<String> origin = postgres.rows("select * from origin order by id");
      List<String> mirror = postgres.rows("select * from mirror order by id");
      if (status != 0 || !mirror.equals(origin)) {
        throw new AssertionError("the mirror lacks " + origin.stream().filter(row -> !mirror.contains(row)).findFirst());
      }
      System.out.println("debezium: " + events.size() + " events gave a mirror of " + origin.size() + " rows");
    }
    System.exit(0);
  }

  private static String insert(int from, int to) {
    return """
        insert into origin select i, 'name ' || i, case when i %% 6 = 0 then repeat('é', 9000) end, i * 1.25, trim_scale(i / 7.0),
          date '1969-12-01' + i, time '01:02:03.456789', timestamp '2024-03-10 02:30:00.123456', timestamp '1950-01-01 00:00:00.5',
          now(), decode(md5(i::text), 'hex'), jsonb_build_object('i', i), array['a,b', null], md5(i::text)::uuid, i %% 2 = 0
        from generate_series(%d, %d) i"""
        .formatted(from, to);
  }

  private static Properties settings(PostgresServer postgres) {
    var settings = new Properties();
    settings.putAll(
        Map.of(
            "name", "origin",
            "topic.prefix", "shop",
            "connector.class", "io.debezium.connector.postgresql.PostgresConnector",
            "offset.storage", "org.apache.kafka.connect.storage.MemoryOffsetBackingStore",
            "plugin.name", "pgoutput",
            "database.hostname", "127.0.0.1",
            "database.port", String.valueOf(postgres.port()),
            "database.user", "postgres",
            "database.dbname", "postgres",
            "table.include.list", "public.origin"));
    return settings;
  }

  private static void awaitEvent(List<String> events, String text) throws InterruptedException {
    for (int tries = 0; events.stream().noneMatch(event -> event.contains(text)); tries++) {
      if (tries == 400) {
        throw new AssertionError("no event holds " + text);
      }
      Thread.sleep(100);
    }
  }
}
