import sys

import sinkpool
from pyspark.sql import SparkSession

builder = SparkSession.builder.config("spark.jars.packages", "org.postgresql:postgresql:42.7.15")
spark = sinkpool.configure(builder).getOrCreate()
table = {"url": sys.argv[1], "dbtable": "orders", "mode": "sync", "key": "id"}

yesterday = spark.range(0, 1000).selectExpr("id", "id * 2 AS price")
today = spark.range(10, 1020).selectExpr("id", "if(id % 100 = 0, 0, id * 2) AS price")

sinkpool.write(yesterday, **table)
result = sinkpool.write(today, **table)
print(result.inserted, result.updated, result.deleted, result.unchanged)  # 20 9 10 981
