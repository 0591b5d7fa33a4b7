package dev.sinkpool.spark.internal.rows;

import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.ValueForm;
import java.io.Serializable;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegerType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;
import org.apache.spark.sql.types.UserDefinedType;
import org.apache.spark.unsafe.Platform;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;
import scala.Function1;
import scala.reflect.ClassTag;
import scala.reflect.ClassTag$;
import scala.runtime.AbstractFunction1;

/**
 * Turns Spark's rows into fields that hold plain Java values. It reads Catalyst's own form, in
 * which a time is a number, so that neither the JVM's zone nor an old calendar has a say.
 */
public final class RowFields {
  private RowFields() {}

  public static JavaRDD<Fields> of(Dataset<Row> rows) {
    return of(rows.queryExecution().toRdd(), rows.schema());
  }

  public static JavaRDD<Fields> of(RDD<InternalRow> rows, StructType schema) {
    return of(rows, schema, (fields, row) -> fields);
  }

  /** Makes an element of a row's fields and of the row itself. */
  interface Element<E> extends Serializable {
    E of(Fields fields, InternalRow row);
  }

  /** The fields are those of the schema, after which the rows may have more columns. */
  static <E> JavaRDD<E> of(Dataset<Row> rows, StructType schema, Element<E> element) {
    return of(rows.queryExecution().toRdd(), schema, element);
  }

  private static <E> JavaRDD<E> of(RDD<InternalRow> rows, StructType schema, Element<E> element) {
    ClassTag<E> anyType = ClassTag$.MODULE$.apply(Object.class);
    return rows.map(new Reader<>(schema, element), anyType).toJavaRDD();
  }

  /** A class, since for a lambda Spark would parse bytecode at each write. */
  private static final class Reader<E> extends AbstractFunction1<InternalRow, E>
      implements Serializable {
    private static final long serialVersionUID = 1L;

    private final StructType schema;
    private final Element<E> element;
    private transient @Nullable Struct struct;

    Reader(StructType schema, Element<E> element) {
      this.schema = schema;
      this.element = element;
    }

    @Override
    public E apply(InternalRow reused) {
      if (struct == null) {
        struct = new Struct(schema);
      }
      InternalRow row = reused.copy();
      return element.of(Fields.viewOf(new View(struct, row)), row);
    }
  }

  /** Reads a value that is not null. */
  private interface Getter {
    @Nullable Object get(SpecializedGetters from, int index);

    default @Nullable Object nullable(SpecializedGetters from, int index) {
      return from.isNullAt(index) ? null : get(from, index);
    }
  }

  private static final class Struct {
    final List<String> names;
    final Getter[] getters;
    final int[] forms;
    final boolean[] isInt;

    Struct(StructType struct) {
      List<DataType> types = Stream.of(struct.fields()).map(StructField::dataType).toList();
      names = List.of(struct.fieldNames());
      getters = types.stream().map(RowFields::getter).toArray(Getter[]::new);
      forms = types.stream().mapToInt(RowFields::form).toArray();
      isInt = new boolean[forms.length];
      for (int i = 0; i < forms.length; i++) {
        isInt[i] = types.get(i) instanceof IntegerType;
      }
    }

    @Nullable Object[] values(InternalRow row) {
      @Nullable Object[] values = new Object[getters.length];
      for (int i = 0; i < values.length; i++) {
        values[i] = getters[i].nullable(row, i);
      }
      return values;
    }
  }

  private record View(Struct struct, InternalRow row) implements FieldSource {
    @Override
    public List<String> names() {
      return struct.names;
    }

    @Override
    public @Nullable Object[] values() {
      return struct.values(row);
    }

    @Override
    public void read(FieldVisitor visitor) {
      if (!(row instanceof UnsafeRow packed && packed.getBaseObject() instanceof byte[] bytes)) {
        Fields.of(names(), values()).read(visitor);
        return;
      }
      int[] forms = struct.forms;
      for (int i = 0; i < forms.length; i++) {
        if (forms[i] == ValueForm.OBJECT || packed.isNullAt(i)) {
          visitor.visit(i, struct.getters[i].nullable(packed, i));
        } else {
          ValueForm.visit(visitor, i, forms[i], number(packed, i), bytes);
        }
      }
    }

    private long number(UnsafeRow packed, int index) {
      if (struct.forms[index] == ValueForm.UTF8) {
        UTF8String text = packed.getUTF8String(index);
        return ValueForm.place(
            (int) (text.getBaseOffset() - Platform.BYTE_ARRAY_OFFSET), text.numBytes());
      }
      return struct.isInt[index] ? packed.getInt(index) : packed.getLong(index);
    }
  }

  private static int form(DataType type) {
    if (type instanceof DecimalType decimal && decimal.precision() <= 18 && decimal.scale() >= 0) {
      return ValueForm.DECIMAL + decimal.scale();
    }
    return Map.of(
            DataTypes.LongType,
            ValueForm.LONG,
            DataTypes.IntegerType,
            ValueForm.LONG,
            DataTypes.DoubleType,
            ValueForm.DOUBLE,
            DataTypes.StringType,
            ValueForm.UTF8,
            DataTypes.TimestampType,
            ValueForm.INSTANT)
        .getOrDefault(type, ValueForm.OBJECT);
  }

  /** One value in Catalyst's form, as a field would hold it. */
  static @Nullable Object valueOf(Object value, DataType type) {
    return getter(type).nullable(new GenericInternalRow(new Object[] {value}), 0);
  }

  private static Getter getter(DataType type) {
    if (type instanceof StringType) {
      return (from, i) -> text(from.getUTF8String(i));
    }
    if (type instanceof TimestampType) {
      return (from, i) -> instant(from.getLong(i));
    }
    if (type instanceof TimestampNTZType) {
      return (from, i) -> LocalDateTime.ofInstant(instant(from.getLong(i)), ZoneOffset.UTC);
    }
    if (type instanceof DateType) {
      return (from, i) -> LocalDate.ofEpochDay(from.getInt(i));
    }
    if (type instanceof StructType structType) {
      Struct struct = new Struct(structType);
      return (from, i) ->
          Fields.of(struct.names, struct.values(from.getStruct(i, struct.getters.length)));
    }
    if (type instanceof ArrayType array) {
      Getter element = getter(array.elementType());
      return (from, i) -> list(from.getArray(i), element);
    }
    if (type instanceof MapType map) {
      Getter key = getter(map.keyType());
      Getter value = getter(map.valueType());
      return (from, i) -> map(from.getMap(i), key, value);
    }
    if (CatalystValues.isVector(type)) {
      return (from, i) -> CatalystValues.vector(from.getStruct(i, 4));
    }
    if (type instanceof UserDefinedType<?> own) {
      return getter(own.sqlType());
    }
    if (CatalystValues.isVariant(type)) {
      return (from, i) -> CatalystValues.variant(from.get(i, type));
    }
    if (type.equals(DataTypes.CalendarIntervalType)) {
      return (from, i) -> CatalystValues.interval(from.getInterval(i));
    }
    Function1<Object, Object> external = CatalystTypeConverters.createToScalaConverter(type);
    return (from, i) -> external.apply(from.get(i, type));
  }

  private static String text(UTF8String bytes) {
    return Text.markingNonUtf8(bytes.getBytes(), 0, bytes.numBytes());
  }

  private static Instant instant(long micros) {
    return Instant.ofEpochSecond(
        Math.floorDiv(micros, 1_000_000), Math.floorMod(micros, 1_000_000) * 1_000L);
  }

  private static List<@Nullable Object> list(ArrayData array, Getter element) {
    List<@Nullable Object> elements = new ArrayList<>(array.numElements());
    for (int i = 0; i < array.numElements(); i++) {
      elements.add(element.nullable(array, i));
    }
    return elements;
  }

  private static Map<@Nullable Object, @Nullable Object> map(
      MapData map, Getter key, Getter value) {
    Map<@Nullable Object, @Nullable Object> entries = new LinkedHashMap<>();
    for (int i = 0; i < map.numElements(); i++) {
      entries.put(key.nullable(map.keyArray(), i), value.nullable(map.valueArray(), i));
    }
    return entries;
  }
}
