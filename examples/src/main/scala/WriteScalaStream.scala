import dev.sinkpool.jdbc.Jdbc
import dev.sinkpool.pool.Sink
import dev.sinkpool.spark.Sinks
import org.apache.spark.SparkConf
import org.apache.spark.streaming.{Seconds, StreamingContext}
import scala.collection.mutable

case class Visit(id: Long, page: String, visitor: Option[String])

object WriteScalaStream {
  def main(args: Array[String]): Unit = {
    val spark = new StreamingContext(new SparkConf().setAppName("visits"), Seconds(1))
    val batch = spark.sparkContext.parallelize(Seq(Visit(1, "/", Some("ada")), Visit(2, "/tea", None)))

    val visits = Sink.of("visits",
      Jdbc.into(args(0), "visits", classOf[Visit]).createTable(true).upsertOn("id").build())
    Sinks.write(spark.queueStream(mutable.Queue(batch)), visits)

    spark.start()
    spark.awaitTerminationOrTimeout(3000) // A real job calls awaitTermination().
    spark.stop(stopSparkContext = true, stopGracefully = true)
    println("wrote 2 rows to the table visits")
  }
}
