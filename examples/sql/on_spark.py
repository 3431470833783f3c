"""Evaluates reports.lp on Spark, over the CSV files in the folder that is its argument."""

import sys
from pathlib import Path

from pyspark.sql import SparkSession

import obvert

TABLES = {"employee": "id BIGINT, name STRING, boss BIGINT, salary BIGINT", "trained": "id BIGINT, course STRING"}

spark = SparkSession.builder.getOrCreate()
for name, schema in TABLES.items():
    rows = spark.read.csv(f"{sys.argv[1]}/{name}.csv", schema, header=True, enforceSchema=False, mode="FAILFAST")
    rows.createOrReplaceTempView(name)
obvert.sql.evaluate(obvert.Program.from_file(Path(__file__).with_name("reports.lp")), spark)
spark.table("payroll").orderBy("name").show()
