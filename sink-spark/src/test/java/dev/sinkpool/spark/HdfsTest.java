package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.PostgresServer;
import java.nio.file.Path;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("interop")
class HdfsTest {
  @Test
  void theDataSourceWritesDeadLettersToHdfs(@TempDir Path directory) throws Exception {
    Configuration conf = new Configuration();
    conf.set("dfs.datanode.hostname", "127.0.0.1");
    try (MiniDFSCluster hdfs =
            new MiniDFSCluster.Builder(conf, directory.toFile()).numDataNodes(1).build();
        var postgres = new PostgresServer();
        SparkSession spark =
            SparkSession.builder()
                .master("local[2]")
                .config("spark.ui.enabled", "false")
                .getOrCreate()) {
      postgres.execute("create table t (id int check (id % 5 <> 0))");
      String letters = hdfs.getURI() + "/rejected";

      spark
          .range(10)
          .write()
          .format("sinkpool")
          .mode("append")
          .options(Map.of("url", postgres.url(), "table", "t", "dead-letter-dir", letters))
          .save();

      assertThat(postgres.number("select count(*) from t")).isEqualTo(8);
      assertThat(spark.read().json(letters).select("record").as(Encoders.STRING()).collectAsList())
          .containsExactlyInAnyOrder("{\"id\":0}", "{\"id\":5}");
    }
  }
}
