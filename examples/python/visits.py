import sys

from pyspark.sql import SparkSession

spark = SparkSession.builder.appName("visits").getOrCreate()
visits = spark.readStream.schema("id long, page string").json("visits")

query = (
    visits.writeStream.format("sinkpool")
    .options(url=sys.argv[1], dbtable="visits")
    .option("checkpointLocation", "checkpoints/visits")
    .trigger(availableNow=True)  # Without this, it goes on to wait for new files.
    .start()
)
query.awaitTermination()
