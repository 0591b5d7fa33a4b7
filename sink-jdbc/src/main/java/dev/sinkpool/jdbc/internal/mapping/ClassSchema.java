package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.Schema;
import dev.sinkpool.api.support.Values;
import java.lang.invoke.MethodType;
import java.lang.reflect.ParameterizedType;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The schema that a record, a case class or a bean declares. */
final class ClassSchema {
  private static final Map<String, Schema.Type> TYPES = new HashMap<>();

  static {
    Map.of(
            Schema.Type.BOOLEAN,
            "Boolean",
            Schema.Type.BYTE,
            "Byte",
            Schema.Type.SHORT,
            "Short",
            Schema.Type.INT,
            "Integer",
            Schema.Type.LONG,
            "Long",
            Schema.Type.FLOAT,
            "Float",
            Schema.Type.DOUBLE,
            "Double",
            Schema.Type.TEXT,
            "String")
        .forEach((type, name) -> TYPES.put("java.lang." + name, type));
    Map.of(
            Schema.Type.DECIMAL,
            "java.math.BigDecimal java.math.BigInteger scala.math.BigDecimal scala.math.BigInt",
            Schema.Type.BYTES,
            "[B",
            Schema.Type.UUID,
            "java.util.UUID",
            Schema.Type.DATE,
            "java.time.LocalDate java.sql.Date",
            Schema.Type.TIME,
            "java.time.LocalTime java.sql.Time",
            Schema.Type.LOCAL_TIMESTAMP,
            "java.time.LocalDateTime",
            Schema.Type.INSTANT,
            "java.time.Instant java.time.OffsetDateTime java.time.ZonedDateTime java.sql.Timestamp java.util.Date")
        .forEach(
            (type, names) -> Stream.of(names.split(" ")).forEach(name -> TYPES.put(name, type)));
  }

  private ClassSchema() {}

  static Schema of(Class<?> type) {
    return new Schema(fieldsOf(type, Set.of(type)));
  }

  private static List<Schema.Field> fieldsOf(Class<?> type, Set<Class<?>> enclosing) {
    return Values.accessors(type).entrySet().stream()
        .map(
            accessor ->
                field(accessor.getKey(), accessor.getValue().getGenericReturnType(), enclosing))
        .toList();
  }

  private static Schema.Field field(
      String name, java.lang.reflect.Type declared, Set<Class<?>> enclosing) {
    java.lang.reflect.Type argument =
        declared instanceof ParameterizedType generic
            ? generic.getActualTypeArguments()[0]
            : Object.class;
    Class<?> raw =
        (declared instanceof ParameterizedType generic ? generic.getRawType() : declared)
                instanceof Class<?> known
            ? known
            : Object.class;
    Schema.Type simple =
        raw.isEnum()
            ? Schema.Type.TEXT
            : TYPES.get(MethodType.methodType(raw).wrap().returnType().getName());
    if (simple != null) {
      return new Schema.Field(name, simple, 0, 0, !raw.isPrimitive(), List.of());
    }
    if (raw == Optional.class || raw.getName().equals("scala.Option")) {
      return field(name, argument, enclosing);
    }
    if (Map.class.isAssignableFrom(raw) || raw.getName().matches("scala\\.collection\\..*Map")) {
      return new Schema.Field(name, Schema.Type.STRUCTURE);
    }
    if (raw.isArray()
        || Collection.class.isAssignableFrom(raw)
        || raw.getName().startsWith("scala.collection.")) {
      return new Schema.Field(
          name,
          Schema.Type.ARRAY,
          0,
          0,
          true,
          List.of(field("element", raw.isArray() ? raw.getComponentType() : argument, enclosing)));
    }
    boolean isStructure =
        raw.isRecord()
            || Stream.of(raw.getInterfaces())
                .anyMatch(parent -> parent.getName().equals("scala.Product"));
    return !isStructure || enclosing.contains(raw)
        ? new Schema.Field(name, Schema.Type.OTHER)
        : new Schema.Field(
            name,
            Schema.Type.STRUCTURE,
            0,
            0,
            true,
            fieldsOf(
                raw,
                Stream.concat(enclosing.stream(), Stream.of(raw)).collect(Collectors.toSet())));
  }
}
