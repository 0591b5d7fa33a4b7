package dev.sinkpool.jdbc.internal.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.support.ValueForm;
import dev.sinkpool.jdbc.internal.table.ArrayShape;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.RowStore;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Writes values in PostgreSQL's binary format, each behind its length, into one growing buffer. */
final class BinaryEncoder {
  private static final VarHandle SHORT =
      MethodHandles.byteArrayViewVarHandle(short[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  /** PostgreSQL counts from 2000-01-01. */
  private static final long EPOCH_DAY = 10_957;

  private static final long EPOCH_SECOND = EPOCH_DAY * 86_400;

  private byte[] buffer;
  private int size;

  BinaryEncoder(int capacity) {
    buffer = new byte[capacity];
  }

  byte[] buffer() {
    return buffer;
  }

  int size() {
    return size;
  }

  void clear() {
    size = 0;
  }

  /** A row of COPY. */
  void tuple(RowStore store, int firstCell, ColumnType[] types) {
    int16(types.length);
    for (int i = 0; i < types.length; i++) {
      cell(store, firstCell + i, types[i]);
    }
  }

  void cell(RowStore store, int cell, ColumnType type) {
    long number = store.number(cell);
    byte form = store.form(cell);
    switch (form) {
      case ValueForm.NULL -> int32(-1);
      case ValueForm.LONG -> sized(number << (64 - type.size()), type.size() / 8);
      case ValueForm.DOUBLE -> sized(number, Long.BYTES);
      case ValueForm.INSTANT, ValueForm.LOCAL ->
          sized(number - EPOCH_SECOND * 1_000_000, Long.BYTES);
      case ValueForm.UTF8 -> {
        int at = claim(Integer.BYTES + (int) number);
        INT.set(buffer, at, (int) number);
        System.arraycopy(
            store.text(), (int) (number >>> 32), buffer, at + Integer.BYTES, (int) number);
      }
      case ValueForm.OBJECT -> value(store.value(cell), type);
      default -> {
        int start = claim(Integer.BYTES);
        NumericFormat.write(number, form - ValueForm.DECIMAL, this);
        INT.set(buffer, start, size - start - Integer.BYTES);
      }
    }
  }

  /** The length, and then that many of the number's first bytes. */
  private void sized(long number, int length) {
    int at = claim(Integer.BYTES + Long.BYTES);
    INT.set(buffer, at, length);
    LONG.set(buffer, at + Integer.BYTES, number);
    size = at + Integer.BYTES + length;
  }

  void value(@Nullable Object value, ColumnType type) {
    if (value == null) {
      int32(-1);
      return;
    }
    int start = size;
    int32(0);
    switch (type.kind()) {
      case BOOLEAN -> int8((Boolean) value ? 1 : 0);
      case INTEGER, UNSIGNED -> integer((Long) value, type.size());
      case REAL -> int32(Float.floatToIntBits((Float) value));
      case DOUBLE -> int64(Double.doubleToLongBits((Double) value));
      case DECIMAL -> NumericFormat.write((Number) value, this);
      case TEXT, OTHER -> bytes(((String) value).getBytes(UTF_8));
      case BYTES -> bytes((byte[]) value);
      case INSTANT -> micros((Instant) value);
      default -> lessCommon(value, type);
    }
    INT.set(buffer, start, size - start - Integer.BYTES);
  }

  private void lessCommon(Object value, ColumnType type) {
    if (value instanceof LocalDate date) {
      int32(
          (int)
              Math.max(
                  Integer.MIN_VALUE, Math.min(Integer.MAX_VALUE, date.toEpochDay() - EPOCH_DAY)));
    } else if (value instanceof LocalDateTime local) {
      micros(local.toInstant(ZoneOffset.UTC));
    } else if (value instanceof LocalTime time) {
      int64(time.toNanoOfDay() / 1_000);
    } else if (type.kind() == Kind.TIME) {
      int64(86_400_000_000L); // 24:00:00, which is no LocalTime
    } else if (value instanceof OffsetTime time) {
      int64(time.toLocalTime().toNanoOfDay() / 1_000);
      int32(-time.getOffset().getTotalSeconds()); // counted westwards
    } else if (value instanceof UUID id) {
      int64(id.getMostSignificantBits());
      int64(id.getLeastSignificantBits());
    } else if (value instanceof String json) {
      if (type.code() == PostgresTypes.JSONB) {
        int8(1);
      } // the version of jsonb's format
      bytes(json.getBytes(UTF_8));
    } else {
      List<?> array = (List<?>) value;
      arrayHeader(array.isEmpty() ? List.of() : ArrayShape.dimensions(array), type.code());
      elements(array, type.scalar());
    }
  }

  void arrayHeader(List<Integer> dimensions, int elementOid) {
    int32(dimensions.size());
    int32(1); // may hold nulls
    int32(elementOid);
    for (int length : dimensions) {
      int32(length);
      int32(1); // the first index
    }
  }

  private void elements(List<?> array, ColumnType type) {
    for (Object element : array) {
      if (element instanceof List<?> inner) {
        elements(inner, type);
      } else {
        value(element, type);
      }
    }
  }

  /** The ends of the range stand for the infinities, here as for dates. */
  private void micros(Instant instant) {
    if (Math.abs(instant.getEpochSecond()) > Long.MAX_VALUE / 1_000_000) {
      int64(instant.getEpochSecond() > 0 ? Long.MAX_VALUE : Long.MIN_VALUE);
      return;
    }
    int64((instant.getEpochSecond() - EPOCH_SECOND) * 1_000_000 + instant.getNano() / 1_000);
  }

  private void integer(long value, int bits) {
    switch (bits) {
      case 64 -> int64(value);
      case 32 -> int32((int) value);
      default -> int16((int) value);
    }
  }

  private void int8(int value) {
    int at = claim(1);
    buffer[at] = (byte) value;
  }

  void int16(int value) {
    int at = claim(Short.BYTES);
    SHORT.set(buffer, at, (short) value);
  }

  void int32(int value) {
    int at = claim(Integer.BYTES);
    INT.set(buffer, at, value);
  }

  private void int64(long value) {
    int at = claim(Long.BYTES);
    LONG.set(buffer, at, value);
  }

  void bytes(byte[] bytes) {
    int at = claim(bytes.length);
    System.arraycopy(bytes, 0, buffer, at, bytes.length);
  }

  /** Makes room, which may replace the buffer, and returns where it begins. */
  private int claim(int length) {
    int at = size;
    size = at + length;
    if (size > buffer.length) {
      buffer = Arrays.copyOf(buffer, Math.max(size, buffer.length * 2));
    }
    return at;
  }
}
