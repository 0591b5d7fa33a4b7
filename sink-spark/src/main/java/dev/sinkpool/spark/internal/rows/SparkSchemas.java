package dev.sinkpool.spark.internal.rows;

import dev.sinkpool.api.Schema;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.UserDefinedType;

/** Translates between Spark's schemas and Sinkpool's. */
public final class SparkSchemas {
  private static final Map<Schema.Type, DataType> SIMPLE =
      Map.ofEntries(
          Map.entry(Schema.Type.BOOLEAN, DataTypes.BooleanType),
          Map.entry(Schema.Type.BYTE, DataTypes.ByteType),
          Map.entry(Schema.Type.SHORT, DataTypes.ShortType),
          Map.entry(Schema.Type.INT, DataTypes.IntegerType),
          Map.entry(Schema.Type.LONG, DataTypes.LongType),
          Map.entry(Schema.Type.FLOAT, DataTypes.FloatType),
          Map.entry(Schema.Type.DOUBLE, DataTypes.DoubleType),
          Map.entry(Schema.Type.BYTES, DataTypes.BinaryType),
          Map.entry(Schema.Type.DATE, DataTypes.DateType),
          Map.entry(Schema.Type.LOCAL_TIMESTAMP, DataTypes.TimestampNTZType),
          Map.entry(Schema.Type.INSTANT, DataTypes.TimestampType));

  /** The types that only Spark 4 has, by their classes. */
  private static final Map<String, Schema.Type> LATER =
      Map.of(
          "TimeType",
          Schema.Type.TIME,
          "TimestampLTZNanosType",
          Schema.Type.INSTANT,
          "TimestampNTZNanosType",
          Schema.Type.LOCAL_TIMESTAMP);

  private SparkSchemas() {}

  public static Schema of(StructType struct) {
    return new Schema(
        Stream.of(struct.fields())
            .map(field -> field(field.name(), field.dataType(), field.nullable()))
            .toList());
  }

  private static Schema.Field field(String name, DataType type, boolean nullable) {
    if (type instanceof UserDefinedType<?> own) {
      return field(
          name,
          CatalystValues.isVector(own)
              ? DataTypes.createArrayType(DataTypes.DoubleType)
              : own.sqlType(),
          nullable);
    }
    if (type instanceof DecimalType decimal) {
      return new Schema.Field(
          name, Schema.Type.DECIMAL, decimal.precision(), decimal.scale(), nullable, List.of());
    }
    if (type instanceof ArrayType array) {
      return new Schema.Field(
          name,
          Schema.Type.ARRAY,
          0,
          0,
          nullable,
          List.of(field("element", array.elementType(), true)));
    }
    if (type instanceof StructType || type instanceof MapType || CatalystValues.isVariant(type)) {
      return new Schema.Field(
          name,
          Schema.Type.STRUCTURE,
          0,
          0,
          nullable,
          type instanceof StructType struct ? of(struct).fields() : List.of());
    }
    // Intervals, and whatever else Spark has, are written as their text.
    Schema.Type simple =
        SIMPLE.entrySet().stream()
            .filter(entry -> entry.getValue().equals(type))
            .map(Map.Entry::getKey)
            .findFirst()
            .orElse(LATER.getOrDefault(type.getClass().getSimpleName(), Schema.Type.TEXT));
    return new Schema.Field(name, simple, 0, 0, nullable, List.of());
  }

  public static StructType toSpark(Schema schema) {
    return DataTypes.createStructType(
        schema.fields().stream()
            .map(field -> DataTypes.createStructField(field.name(), toSpark(field), true))
            .toList());
  }

  private static DataType toSpark(Schema.Field field) {
    return switch (field.type()) {
      case DECIMAL ->
          field.precision() == 0
                  || field.precision() > 38
                  || field.scale() < 0
                  || field.scale() > field.precision()
              ? DataTypes.createDecimalType(38, 18)
              : DataTypes.createDecimalType(field.precision(), field.scale());
      case ARRAY -> DataTypes.createArrayType(toSpark(field.children().get(0)));
      default -> SIMPLE.getOrDefault(field.type(), DataTypes.StringType);
    };
  }
}
