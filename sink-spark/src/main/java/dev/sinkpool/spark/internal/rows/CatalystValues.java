package dev.sinkpool.spark.internal.rows;

import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.time.Duration;
import java.time.Period;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.UserDefinedType;
import org.apache.spark.unsafe.types.CalendarInterval;

/** The values of Spark's types that Java has no class for. */
final class CatalystValues {
  private CatalystValues() {}

  /** Spark 4's, which goes by name. */
  static boolean isVariant(DataType type) {
    return type.typeName().equals("variant");
  }

  static JsonText.Raw variant(Object value) {
    return new JsonText.Raw((String) SparkReflection.call(value, "toJson", ZoneOffset.UTC));
  }

  /** Either of Spark ML's, which a job need not have on its class path. */
  static boolean isVector(DataType type) {
    return type instanceof UserDefinedType<?> own
        && own.typeName().equals("vector")
        && own.sqlType() instanceof StructType stored
        && List.of(stored.fieldNames()).equals(List.of("type", "size", "indices", "values"));
  }

  /** All numbers of a vector, the zeros of a sparse one too. */
  static List<Double> vector(InternalRow stored) {
    double[] numbers = stored.getArray(3).toDoubleArray();
    if (!stored.isNullAt(1)) {
      int[] places = stored.getArray(2).toIntArray();
      double[] all = new double[stored.getInt(1)];
      for (int i = 0; i < places.length; i++) {
        all[places[i]] = numbers[i];
      }
      numbers = all;
    }
    return Arrays.stream(numbers).boxed().toList();
  }

  /** In ISO 8601. */
  static String interval(CalendarInterval length) {
    return Period.of(0, length.months, length.days)
        + Duration.of(length.microseconds, ChronoUnit.MICROS).toString().substring(1);
  }
}
