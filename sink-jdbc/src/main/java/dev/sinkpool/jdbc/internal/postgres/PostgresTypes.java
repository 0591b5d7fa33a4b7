package dev.sinkpool.jdbc.internal.postgres;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import java.util.Map;

/** The built-in types whose binary form is known, by their fixed OIDs. */
final class PostgresTypes {
  static final int CHAR = 18;
  static final int NAME = 19;
  static final int TEXT = 25;
  static final int MONEY = 790;
  static final int JSONB = 3802;

  /** A built-in type: its name, its kind, its width in bits if an integer, and its array's OID. */
  record BuiltIn(String name, Kind kind, int bits, int arrayOid) {}

  static final Map<Integer, BuiltIn> BUILT_IN =
      Map.ofEntries(
          type(16, "bool", Kind.BOOLEAN, 0, 1000),
          type(17, "bytea", Kind.BYTES, 0, 1001),
          type(20, "int8", Kind.INTEGER, 64, 1016),
          type(21, "int2", Kind.INTEGER, 16, 1005),
          type(23, "int4", Kind.INTEGER, 32, 1007),
          type(TEXT, "text", Kind.TEXT, 0, 1009),
          type(114, "json", Kind.JSON, 0, 199),
          type(700, "float4", Kind.REAL, 0, 1021),
          type(701, "float8", Kind.DOUBLE, 0, 1022),
          type(1042, "bpchar", Kind.TEXT, 0, 1014),
          type(1043, "varchar", Kind.TEXT, 0, 1015),
          type(1082, "date", Kind.DATE, 0, 1182),
          type(1083, "time", Kind.TIME, 0, 1183),
          type(1114, "timestamp", Kind.TIMESTAMP, 0, 1115),
          type(1184, "timestamptz", Kind.INSTANT, 0, 1185),
          type(1266, "timetz", Kind.TIME_WITH_ZONE, 0, 1270),
          type(1700, "numeric", Kind.DECIMAL, 0, 1231),
          type(2950, "uuid", Kind.UUID, 0, 2951),
          type(JSONB, "jsonb", Kind.JSON, 0, 3807));

  private PostgresTypes() {}

  private static Map.Entry<Integer, BuiltIn> type(
      int oid, String name, Kind kind, int bits, int arrayOid) {
    return Map.entry(oid, new BuiltIn(name, kind, bits, arrayOid));
  }

  static String arrayOids() {
    return BUILT_IN.values().stream()
        .map(type -> String.valueOf(type.arrayOid()))
        .sorted()
        .collect(joining(","));
  }

  /** A built-in type with the limits that its modifier encodes; -1 stands for none. */
  static ColumnType withModifier(int oid, String name, int modifier) {
    BuiltIn type = requireNonNull(BUILT_IN.get(oid));
    int packed = Math.max(0, modifier - 4);
    return switch (type.kind()) {
      case TEXT -> new ColumnType(Kind.TEXT, name, oid, packed, 0);
      // The scale is the low 11 bits, signed.
      case DECIMAL -> new ColumnType(Kind.DECIMAL, name, oid, packed >> 16, (packed << 21) >> 21);
      default -> new ColumnType(type.kind(), name, oid, type.bits(), modifier < 0 ? 6 : modifier);
    };
  }
}
