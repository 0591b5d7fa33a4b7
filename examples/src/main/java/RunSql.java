import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import org.apache.spark.sql.SparkSession;

/** Runs cubes.sql as spark-sql would. */
public class RunSql {
  public static void main(String[] args) throws Exception {
    SparkSession spark = SparkSession.builder().appName("cubes").getOrCreate();
    try (InputStream in = RunSql.class.getResourceAsStream("/cubes.sql")) {
      String script = new String(in.readAllBytes(), StandardCharsets.UTF_8);
      for (String statement : script.strip().split(";")) {
        spark.sql(statement.replace("${url}", args[0]));
      }
    }
    System.out.println("wrote 1000 rows to the table cubes");
    spark.stop();
  }
}
