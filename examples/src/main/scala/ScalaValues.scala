import dev.sinkpool.api.Fields
import dev.sinkpool.jdbc.Jdbc
import dev.sinkpool.pool.Sink
import dev.sinkpool.spark.Sinks
import org.apache.spark.sql.SparkSession
import org.apache.spark.streaming.{Seconds, StreamingContext}
import org.apache.spark.streaming.api.java.JavaPairDStream
import scala.collection.mutable

case class Basket(id: Long, items: Seq[String], total: BigDecimal, counts: Map[String, Int])

/** The other one-line ways to write from Scala. */
object ScalaValues {
  def main(args: Array[String]): Unit = {
    val url = args(0)
    val spark = SparkSession.builder().appName("baskets").getOrCreate()
    import spark.implicits._
    def basket(id: Long) = Seq(Basket(id, Seq("tea", "jam"), BigDecimal("4.50"), Map("tea" -> 2)))

    val byClass = Jdbc.into(url, "baskets", classOf[Basket]).createTable(true).build()
    Sinks.write(spark.sparkContext.parallelize(basket(1)), Sink.of("class", byClass))

    Sinks.writeDataset(basket(2).toDS(), Sink.of("dataset", Jdbc.into(url, "baskets").build()))

    val byLambda = Jdbc.into[Basket](url, "baskets",
      (b: Basket) => Fields.of(java.util.List.of("id", "items"), Some(b.id), b.items)).build()
    Sinks.write(spark.sparkContext.parallelize(basket(3)), Sink.of("lambda", byLambda))

    val streaming = new StreamingContext(spark.sparkContext, Seconds(1))
    val words = streaming.queueStream(mutable.Queue.fill(2)(spark.sparkContext.parallelize(Seq("a", "b", "a"))))
    val counts = Sink.of("counts", Jdbc.into(url, "word_counts").incrementOn("word").build())
    Sinks.writePairs(JavaPairDStream.fromPairDStream(words.countByValue()), "word", "n", counts)
    streaming.start()
    streaming.awaitTerminationOrTimeout(4000)
    streaming.stop(stopSparkContext = true, stopGracefully = true)
  }
}
