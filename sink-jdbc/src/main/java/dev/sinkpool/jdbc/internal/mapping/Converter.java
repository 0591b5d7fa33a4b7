package dev.sinkpool.jdbc.internal.mapping;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.table.ArrayShape;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.Literals;
import dev.sinkpool.jdbc.internal.table.Table;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns the values for one column into the Java form of its {@link Kind}, or rejects them. */
final class Converter {
  static final Pattern UUID_TEXT =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  /** As md5 and Windows spell one. */
  private static final Pattern LOOSE_UUID =
      Pattern.compile("\\p{XDigit}{32}|\\{" + UUID_TEXT + "}");

  private final Column column;
  private final ColumnType type;
  private final Limits limits;
  private final boolean parseJsonStrings;
  private final boolean isOfDataSource;
  private final @Nullable Boolean decodesBase64;
  private final boolean isExact;
  private final String delimiter;
  private final Times times;
  private final RoundingMode rounding;
  private final @Nullable Converter element;
  private final Map<String, Converter> members = new LinkedHashMap<>();
  private boolean hasWarned;

  Converter(
      Table table,
      Column column,
      ColumnType type,
      ColumnRule rule,
      Conversions conversions,
      Limits limits,
      boolean isVersion) {
    this.rounding = conversions.rounding();
    this.column = column;
    this.type = type;
    this.limits = limits;
    this.parseJsonStrings = conversions.parseJsonStrings();
    this.times =
        new Times(
            new TimeSpellings(column, rule, conversions.epochUnit()),
            conversions,
            type.scale(),
            () -> onCut(table, isVersion),
            lost ->
                warn(
                    table,
                    "has no "
                        + lost
                        + ", so timestamps lose theirs; rounding = refuse would make them bad records"));
    this.isOfDataSource = conversions.isOfDataSource();
    this.decodesBase64 = conversions.decodesBase64();
    this.isExact = conversions.isExact();
    this.delimiter = type.delimiter();
    this.element =
        type.element() == null
            ? null
            : new Converter(table, column, type.scalar(), rule, conversions, limits, false);
    type.members()
        .forEach(
            (name, member) ->
                members.put(
                    name,
                    new Converter(
                        table, column, member, ColumnRule.NONE, conversions, limits, false)));
  }

  private void warn(Table table, String what) {
    if (!hasWarned) {
      hasWarned = true;
      LogOnce.warn("column " + column.name() + " of " + table.name() + " " + what);
    }
  }

  private void onCut(Table table, boolean isVersion) {
    String keeps =
        "column "
            + column.name()
            + " of "
            + table.name()
            + " keeps "
            + type.scale()
            + " digits of a second";
    if (isVersion && type.scale() < 6) {
      throw new FatalException(
          keeps
              + ", which is too coarse for a version: a newer record could look as old as the row."
              + " Give the column more digits, or cut the records' times yourself");
    }
    if (isExact) {
      throw new Unfit(
          "has more than " + type.scale() + " digits of a second; rounding = half-up would cut it");
    }
    LogOnce.warn(keeps + "; finer times are cut to that");
  }

  @Nullable Object convert(@Nullable Object value) {
    try {
      return nullable(value);
    } catch (Unfit e) {
      throw new BadRecordException(
          "column "
              + column.name()
              + " ("
              + type.name()
              + "): "
              + Text.quote(value)
              + " "
              + e.getMessage()
              + (isExact && isOfDataSource
                  ? ". If this is an overwrite, overwriteSchema = true would give the table the types of the rows"
                  : ""));
    }
  }

  Times times() {
    return times;
  }

  /** Why no value of the sample's Java type could fit; nothing if some could. */
  Optional<String> objectionToTypeOf(Object sample) {
    try {
      nullable(sample);
      return Optional.empty();
    } catch (Unfit e) {
      return e.byType ? Optional.of(Text.reason(e)) : Optional.empty();
    }
  }

  @Nullable Object nullable(@Nullable Object given) {
    Object value = given instanceof Long || given instanceof Instant ? given : Values.plain(given);
    if (value == null) {
      if (column.refusesNull()) {
        throw new Unfit("cannot be stored, since the column is NOT NULL, or part of the key");
      }
      return null;
    }
    Object stored = converted(value);
    if (isExact && !Numbers.isUnchanged(value, stored, type)) {
      throw new Unfit("would be stored as " + stored + "; rounding = half-up would allow that");
    }
    if (isExact && isChangedByServer(stored)) {
      throw new Unfit("would be stored as another value; rounding = half-up would allow that");
    }
    return stored;
  }

  /** MySQL pads a binary(n) with zeros, and takes a number for the bits of a set. */
  private boolean isChangedByServer(Object stored) {
    return stored instanceof byte[] bytes
        ? bytes.length < type.size() && type.name().startsWith("binary(")
        : type.name().startsWith("set(")
            && stored.toString().matches("\\d+")
            && !type.name().contains("'" + stored + "'");
  }

  private Object converted(Object value) {
    return switch (type.kind()) {
      case BOOLEAN -> Numbers.toBoolean(value);
      case INTEGER, UNSIGNED -> Numbers.toInteger(value, type, rounding);
      case REAL -> storable(Numbers.toFloat(value));
      case DOUBLE -> storable(Numbers.toDouble(value));
      case DECIMAL ->
          limits.storesNaNDecimals() && isNotFinite(value)
              ? Double.valueOf(value.toString())
              : Numbers.toDecimal(value, type.size(), type.scale(), rounding);
      case TEXT -> checked(unpadded(value instanceof String text ? text : toText(value)));
      case OTHER -> checked(toOther(value));
      case BYTES -> toBytes(value);
      case DATE, TIMESTAMP, INSTANT -> toMoment(value);
      case TIME -> times.toTime(value, limits.longestTime());
      case TIME_WITH_ZONE -> times.toTimeWithZone(value);

      case UUID -> toUuid(value);
      case JSON ->
          checked(parseJsonStrings && value instanceof String text ? text : JsonText.of(value));
      case ARRAY ->
          delimiter.equals(",") ? toArray(value) : Literals.array(toArray(value), delimiter);
    };
  }

  private boolean isNotFinite(Object value) {
    return value instanceof String text
        ? text.matches("NaN|-?Infinity")
        : isOfDataSource
            && (value instanceof Double || value instanceof Float)
            && !Double.isFinite(((Number) value).doubleValue());
  }

  private String toOther(Object value) {
    if (type.scale() > 0) {
      return toMoney(value);
    }
    if (type.name().equals("interval") && value instanceof Number) {
      throw Unfit.type(value, "an interval, since it has no unit");
    }
    // Spark reads MySQL's year as the first day of it.
    if (type.name().startsWith("year")
        && value instanceof LocalDate date
        && date.getDayOfYear() == 1) {
      return String.valueOf(date.getYear());
    }
    Map<?, ?> entries = Structures.entriesOf(value);
    if (entries != null && !members.isEmpty()) {
      return Structures.toComposite(entries, members);
    }
    return entries != null && type.name().matches("(.*\\.)?hstore")
        ? Structures.toHstore(entries)
        : toText(value);
  }

  /** The server would round an amount. Text may have a currency sign and separators. */
  private String toMoney(Object value) {
    if (value instanceof String text && text.matches("(?s).*[^-+.\\d\\s].*")) {
      if (text.matches("(?s).*\\.\\d{" + type.scale() + "}0*[1-9][^,]*")) {
        throw new Unfit("has more than " + type.scale() + " decimal places, and would be rounded");
      }
      return text;
    }
    return Numbers.toDecimal(value, 19, type.scale(), rounding).toPlainString();
  }

  private Object toMoment(Object value) {
    Object infinity = Times.infinity(value, type.kind());
    if (infinity != null && !limits.storesInfiniteTimes()) {
      throw new Unfit("cannot be stored in this database");
    }
    if (infinity != null) {
      return infinity;
    }
    return type.kind() == Kind.INSTANT
        ? times.toInstant(value)
        : type.kind() == Kind.DATE ? times.toDate(value) : times.toTimestamp(value);
  }

  private Number storable(Number number) {
    if (!limits.storesNaN() && !Double.isFinite(number.doubleValue())) {
      throw new Unfit("cannot be stored in this database");
    }
    return number;
  }

  static String toText(Object value) {
    if (value instanceof byte[] || value instanceof ByteBuffer) {
      throw Unfit.type(value, "text");
    }
    if (value instanceof Enum<?> constant) {
      return constant.name();
    }
    if (JsonText.isStructure(value)) {
      return JsonText.of(value);
    }
    if (!Values.hasText(value)) {
      throw Unfit.type(
          value, "text, and is of a class whose text is not known; convert it yourself");
    }
    return Text.plain(value);
  }

  /** SQL drops the spaces that a column has no room for, and Spark reads a char(n) with them. */
  private String unpadded(String text) {
    int end = text.length();
    if (isOfDataSource && !isExact && !type.holdsLength(end)) {
      for (int length = text.codePointCount(0, end);
          length > type.size() && text.charAt(end - 1) == ' ';
          length--) {
        end--;
      }
    }
    return text.substring(0, end);
  }

  private String checked(String text) {
    if (!type.holdsLength(text.length())
        && !type.holdsLength(text.codePointCount(0, text.length()))) {
      throw new Unfit("is longer than " + type.size() + " characters");
    }
    if (!limits.storesNul() && text.indexOf('\0') >= 0) {
      throw new Unfit("holds a NUL character, which this database cannot store");
    }
    if (!Text.isWellFormed(text)) {
      throw new Unfit("holds half of a surrogate pair, which is not valid Unicode");
    }
    // The server ignores spaces after a label, and Spark reads one padded to the longest.
    if (!type.labels().isEmpty() && !type.labels().contains(text.replaceFirst(" +$", ""))) {
      throw new Unfit("is not one of the values that the column can hold");
    }
    return text;
  }

  private byte[] toBytes(Object value) {
    // The text of a UUID cannot be meant for a column that holds just its 16 bytes.
    byte[] bytes =
        value instanceof String text
                && Boolean.FALSE.equals(decodesBase64)
                && !(type.size() == 16 && UUID_TEXT.matcher(text).matches())
            ? Text.utf8(text)
            : Bytes.of(value, decodesBase64 != null);
    if (!type.holdsLength(bytes.length)) {
      throw new Unfit("is longer than " + type.size() + " bytes");
    }
    return bytes;
  }

  private static UUID toUuid(Object value) {
    if (value instanceof UUID id) {
      return id;
    }
    if (value instanceof String text && UUID_TEXT.matcher(text.strip()).matches()) {
      return UUID.fromString(text.strip());
    }
    if (value instanceof String text && LOOSE_UUID.matcher(text.strip()).matches()) {
      String digits = text.strip().replaceAll("[-{}]", "");
      return new UUID(
          HexFormat.fromHexDigitsToLong(digits, 0, 16),
          HexFormat.fromHexDigitsToLong(digits, 16, 32));
    }
    throw Unfit.type(value, "a UUID");
  }

  private List<@Nullable Object> toArray(Object value) {
    List<?> elements = JsonText.elementsOf(value);
    if (elements == null) {
      throw Unfit.type(value, "an array");
    }
    Converter scalar = requireNonNull(element);
    List<@Nullable Object> converted = new ArrayList<>(elements.size());
    for (Object given : elements) {
      Object item = Values.plain(given);
      boolean nested =
          item != null && scalar.type.kind() != Kind.JSON && JsonText.elementsOf(item) != null;
      converted.add(nested ? toArray(requireNonNull(item)) : scalar.nullable(item));
      List<Integer> shape = dimensions(converted.get(converted.size() - 1));
      if (shape.contains(0) || !shape.equals(dimensions(converted.get(0)))) {
        throw new Unfit("has inner arrays that are empty or differ in length");
      }
    }
    return converted;
  }

  private static List<Integer> dimensions(@Nullable Object value) {
    return value instanceof List<?> list ? ArrayShape.dimensions(list) : List.of();
  }
}
