package dev.sinkpool.hbase;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.Fields;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.hbase.HBaseTestingUtility;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Scan;

/** ZooKeeper, a master and a region server, on loopback and the local file system. */
public final class MiniCluster implements AutoCloseable {
  final HBaseTestingUtility hbase = new HBaseTestingUtility();
  private final AtomicInteger tables = new AtomicInteger();

  MiniCluster() throws Exception {
    var conf = hbase.getConfiguration();
    conf.set("hbase.unsafe.stream.capability.enforce", "false");
    conf.set("hbase.wal.provider", "filesystem");
    // The hook can wait for ever for a region server that a test has killed.
    conf.set("hbase.shutdown.hook", "false");
    conf.set("hbase.server.keyvalue.maxsize", "100000");
    for (String key :
        List.of(
            "hbase.master.ipc.address",
            "hbase.regionserver.ipc.address",
            "hbase.master.hostname",
            "hbase.unsafe.regionserver.hostname")) {
      conf.set(key, "localhost");
    }
    hbase.startMiniZKCluster();
    hbase.startMiniHBaseCluster();
  }

  /**
   * For other modules, which cannot share a class path with the server. Creates the named tables,
   * each with the family {@code f}, writes the quorum to a file, and runs until its input ends.
   */
  public static void main(String[] args) throws Exception {
    MiniCluster cluster = new MiniCluster();
    for (String table : List.of(args).subList(1, args.length)) {
      cluster.hbase.createTable(TableName.valueOf(table), "f").close();
    }
    Files.writeString(Path.of(args[0]), cluster.quorum() + "\n");
    System.in.transferTo(OutputStream.nullOutputStream());
    Runtime.getRuntime().halt(0);
  }

  String quorum() {
    return "127.0.0.1:" + hbase.getZkCluster().getClientPort();
  }

  /** A new table with the family {@code f}. */
  String newTable() throws IOException {
    String name = "table" + tables.incrementAndGet();
    hbase.createTable(TableName.valueOf(name), "f").close();
    return name;
  }

  /** Each row as its key, under {@code id}, and its cells as text. */
  List<Fields> rows(String name) throws IOException {
    List<Fields> rows = new ArrayList<>();
    try (var table = hbase.getConnection().getTable(TableName.valueOf(name));
        var scanner = table.getScanner(new Scan())) {
      for (var result : scanner) {
        Map<String, String> row =
            new LinkedHashMap<>(Map.of("id", new String(result.getRow(), UTF_8)));
        result
            .getFamilyMap("f".getBytes(UTF_8))
            .forEach(
                (column, value) -> row.put(new String(column, UTF_8), new String(value, UTF_8)));
        rows.add(Fields.of(row));
      }
    }
    return rows;
  }

  @Override
  public void close() throws IOException {
    hbase.getMiniHBaseCluster().killAll();
    hbase.shutdownMiniZKCluster();
  }
}
