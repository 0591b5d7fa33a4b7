package dev.sinkpool.bench;

import static dev.sinkpool.bench.OrdersTable.NO_INDEX;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.app.pipeline.PipelineModule;
import dev.sinkpool.pipeline.Pipeline;
import dev.sinkpool.pipeline.Stop;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.Scratch;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Files of JSON through a pipeline. Each side starts a Spark context of its own, which is not
 * timed.
 */
record JsonCases(OrdersTable table, Path directory, int count, String checksum) {
  private static final List<String> OPTIONAL =
      List.of("\"coupon\":7", "\"note\":\"gift\"", "\"weight\":1.5");
  private static final String OPTIONAL_COLUMNS = ", coupon int, note text, weight float8";

  static void run(Bench bench) throws Exception {
    if (!bench.wants("app-json", "pg-sparse", "app-two-sinks")) {
      return;
    }
    int count = bench.scaled(1_000_000);
    try (var server = new PostgresServer();
        Scratch scratch = Scratch.create("bench")) {
      var cases =
          new JsonCases(
              new OrdersTable(server),
              scratch.path(),
              count,
              Order.checksum(LongStream.range(0, count)));
      Path plain = cases.files("plain", id -> 0);
      bench.race("app-json", 4, count, cases.pipeline(plain, NO_INDEX, 1), cases.spark(plain));
      if (bench.wants("pg-sparse")) {
        bench.race(
            "pg-sparse",
            0.7,
            count,
            cases.pipeline(cases.files("sparse", id -> id * 5 % 8), OPTIONAL_COLUMNS, 1),
            cases.pipeline(cases.files("dense", id -> 7), OPTIONAL_COLUMNS, 1));
      }
      bench.race(
          "app-two-sinks",
          0,
          count,
          cases.pipeline(plain, NO_INDEX, 2),
          cases.pipeline(plain, NO_INDEX, 1));
    }
  }

  /** The bits of each record's shape choose its optional fields. */
  private Path files(String name, LongUnaryOperator shape) throws IOException {
    Path in = Files.createDirectory(directory.resolve(name));
    for (long half : List.of(0, count / 2)) {
      Files.write(
          in.resolve(half + ".jsonl"),
          LongStream.range(half, half + count / 2)
              .mapToObj(
                  id ->
                      Order.of(id)
                          .toJson()
                          .replace(
                              "}",
                              IntStream.range(0, 3)
                                      .filter(bit -> (shape.applyAsLong(id) >> bit & 1) == 1)
                                      .mapToObj(bit -> "," + OPTIONAL.get(bit))
                                      .collect(joining())
                                  + "}"))
              .toList());
    }
    return in;
  }

  private Race.Side pipeline(Path in, String moreColumns, int sinks) {
    return () -> {
      table.create(
          moreColumns,
          "drop table if exists copies",
          "create table copies (like orders) with (autovacuum_enabled = off)");
      String blocks =
          Stream.of("orders", "copies")
              .limit(sinks)
              .map(
                  name ->
                      "sinks.%1$s { type = jdbc, table = %1$s, url = \"%2$s\" }"
                          .formatted(name, table.server().url()))
              .collect(joining("\n"));
      Pipeline pipeline =
          PipelineModule.load(
              Files.writeString(
                  directory.resolve("bench.conf"),
                  "sinkpool { source { type = files, path = "
                      + in.getFileName()
                      + " }, state-dir = \""
                      + UUID.randomUUID()
                      + "\", spark.master = \"local[2]\"\n"
                      + blocks
                      + "}"));
      Cost run =
          Race.timed(
              () ->
                  pipeline.run(
                      true,
                      new Stop(),
                      new PrintStream(OutputStream.nullOutputStream(), false, UTF_8)));
      table.check(checksum);
      return new Cost(pipeline.timeInBatches().toNanos(), run.jvm(), run.server(), run.stolen());
    };
  }

  private Race.Side spark(Path in) {
    return () -> {
      try (var session = new Session(Map.of())) {
        session.sql.range(1).count();
        return table
            .side(
                NO_INDEX,
                checksum,
                () ->
                    Session.writeJdbc(
                        session.sql.read().schema(Order.SCHEMA).json(in.toString()),
                        table.server().url(),
                        PeerBatch.POSTGRES))
            .run();
      }
    };
  }
}
