import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

public class WriteDataFrame {
  public static void main(String[] args) {
    SparkSession spark = SparkSession.builder().appName("squares").getOrCreate();
    Dataset<Row> squares = spark.range(1000).selectExpr("id", "id * id AS square");

    squares
        .write()
        .format("sinkpool")
        .option("url", args[0])
        .option("dbtable", "squares")
        .mode("append")
        .save();

    System.out.println("wrote 1000 rows to the table squares");
    spark.stop();
  }
}
