package dev.sinkpool.spark;

import dev.sinkpool.api.Fields;
import java.sql.Date;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Turns Spark's rows into fields that hold plain Java values. */
final class RowFields {
  private static final Instant START_OF_1900 = Instant.parse("1900-01-01T00:00:00Z");

  private RowFields() {}

  static JavaRDD<Fields> of(Dataset<Row> rows) {
    String[] columns = rows.schema().fieldNames();
    return rows.javaRDD()
        .mapPartitions(
            partition -> {
              List<String> names = List.of(columns);
              return new Iterator<Fields>() {
                @Override
                public boolean hasNext() {
                  return partition.hasNext();
                }

                @Override
                public Fields next() {
                  return fields(names, partition.next());
                }
              };
            });
  }

  private static Fields fields(List<String> names, Row row) {
    @Nullable Object[] values = new Object[names.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = plain(row.get(i));
    }
    return Fields.of(names, values);
  }

  private static @Nullable Object plain(@Nullable Object value) {
    if (value == null || value instanceof Number || value instanceof String) {
      return value;
    }
    if (value instanceof Timestamp stamp) {
      // For early dates the old and new calendars differ, and Spark keeps the local time.
      Instant instant = stamp.toInstant();
      return instant.isAfter(START_OF_1900)
          ? instant
          : stamp.toLocalDateTime().atZone(ZoneId.systemDefault()).toInstant();
    }
    if (value instanceof Date date) {
      return date.toLocalDate();
    }
    if (value instanceof Row struct) {
      return fields(List.of(struct.schema().fieldNames()), struct);
    }
    if (value instanceof scala.collection.Map<?, ?> map) {
      Map<@Nullable Object, @Nullable Object> entries = new LinkedHashMap<>();
      ScalaIterator.asJava(map.iterator())
          .forEachRemaining(entry -> entries.put(plain(entry._1()), plain(entry._2())));
      return entries;
    }
    if (value instanceof scala.collection.Iterable<?> array) {
      List<@Nullable Object> elements = new ArrayList<>();
      ScalaIterator.asJava(array.iterator())
          .forEachRemaining(element -> elements.add(plain(element)));
      return elements;
    }
    return value;
  }
}
