package dev.sinkpool.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.hbase.HBase;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.Scratch;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.ConnectionFactory;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.Scan;

/** Puts from one thread into a mini cluster in another JVM, without Spark. */
final class HBaseCase {
  private static final TableName TABLE = TableName.valueOf("puts");
  private static final byte[] FAMILY = "f".getBytes(UTF_8);

  private HBaseCase() {}

  static void run(Bench bench) throws Exception {
    if (!bench.wants("hbase-put")) {
      return;
    }
    Path module = bench.root().resolve("sink-hbase/target");
    try (Scratch scratch = Scratch.create("bench")) {
      Path quorum = Files.createFile(scratch.path().resolve("quorum"));
      Process cluster =
          bench
              .java(
                  "2g",
                  module.resolve("test-classes")
                      + File.pathSeparator
                      + Files.readString(module.resolve("test.classpath")),
                  "dev.sinkpool.hbase.MiniCluster",
                  quorum.toString(),
                  "puts")
              .directory(scratch.path().toFile())
              .redirectErrorStream(true)
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .start();
      try {
        for (int waits = 0; Files.size(quorum) == 0; waits++) {
          if (waits > 600 || cluster.waitFor(200, TimeUnit.MILLISECONDS)) {
            throw new IOException("the HBase mini cluster did not start");
          }
        }
        race(bench, Files.readString(quorum).strip());
      } finally {
        cluster.destroyForcibly().waitFor();
      }
    }
  }

  private static void race(Bench bench, String quorum) throws Exception {
    List<Integer> ids = IntStream.range(0, bench.scaled(200_000)).boxed().toList();
    var conf = HBaseConfiguration.create();
    conf.set("hbase.zookeeper.quorum", quorum);
    try (var client = ConnectionFactory.createConnection(conf);
        var admin = client.getAdmin()) {
      Function<Race.Work, Race.Side> side =
          work ->
              () -> {
                admin.disableTable(TABLE);
                admin.truncateTable(TABLE, false);
                Cost cost = Race.timed(work);
                try (var table = client.getTable(TABLE);
                    var rows = table.getScanner(new Scan())) {
                  Race.requireArrived(
                      StreamSupport.stream(rows.spliterator(), false)
                          .filter(row -> row.size() == 2)
                          .count(),
                      (long) ids.size());
                }
                return cost;
              };
      Sink<Integer> sink = Sink.of("puts", HBase.into(quorum, "puts", HBaseCase::put).build());
      bench.race(
          "hbase-put",
          0.95,
          ids.size(),
          side.apply(() -> sink.write(ids)),
          side.apply(
              () -> {
                try (var mutator = client.getBufferedMutator(TABLE)) {
                  for (int id : ids) {
                    mutator.mutate(put(id));
                  }
                }
              }));
    }
  }

  private static Put put(int id) {
    return new Put(("row-" + (1_000_000 + id)).getBytes(UTF_8))
        .addColumn(FAMILY, new byte[] {'a'}, ("account-" + id % 1_000).getBytes(UTF_8))
        .addColumn(FAMILY, new byte[] {'s'}, ("SKU-" + id + "-EU-WEST").getBytes(UTF_8));
  }
}
