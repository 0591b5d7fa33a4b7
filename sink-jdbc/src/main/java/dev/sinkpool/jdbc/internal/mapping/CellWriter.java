package dev.sinkpool.jdbc.internal.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.ValueForm;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.RowStore;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneId;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Puts the values for one column into cells. What plainly fits goes in as it is. Everything else
 * goes through the {@link Converter}, which alone rounds, cuts or refuses.
 */
final class CellWriter {
  private static final long[] POWERS =
      LongStream.iterate(1, power -> power * 10).limit(19).toArray();
  private static final long EXACT_IN_A_DOUBLE = 1L << 53;

  private final Converter converter;
  private final Times times;
  private final Kind kind;
  private final int precision;
  private final int scale;
  private final ColumnType type;
  private final boolean isPlainText;

  /** The form in which an instant is stored, or NULL if it takes the converter. */
  private final byte instantForm;

  private final long offsetMicros;
  private final boolean readsIso;

  CellWriter(ColumnType type, Converter converter, ColumnRule rule, ZoneId zone) {
    this.converter = converter;
    this.times = converter.times();
    this.kind = type.kind();
    this.precision = type.size();
    this.scale = type.scale();
    this.type = type;
    this.isPlainText = kind == Kind.TEXT && type.labels().isEmpty();
    boolean isLocal = kind == Kind.TIMESTAMP && zone.getRules().isFixedOffset();
    this.instantForm =
        kind == Kind.INSTANT ? ValueForm.INSTANT : isLocal ? ValueForm.LOCAL : ValueForm.NULL;
    this.offsetMicros =
        isLocal ? zone.getRules().getOffset(Instant.EPOCH).getTotalSeconds() * 1_000_000L : 0;
    this.readsIso = instantForm != ValueForm.NULL && rule.pattern() == null;
  }

  Converter converter() {
    return converter;
  }

  void putObject(RowStore store, int cell, @Nullable Object value) {
    if (value instanceof String text && takesText(text.length()) && Text.isWellFormed(text)) {
      byte[] bytes = text.getBytes(UTF_8);
      putUtf8(store, cell, bytes, 0, bytes.length);
    } else if (value instanceof Instant instant
        && instant.getNano() % 1_000 == 0
        && isWithin(instant.getEpochSecond(), POWERS[12])) {
      putInstant(store, cell, instant.getEpochSecond() * 1_000_000 + instant.getNano() / 1_000);
    } else {
      convert(store, cell, value);
    }
  }

  private boolean takesText(int length) {
    return isPlainText && type.holdsLength(length);
  }

  private void convert(RowStore store, int cell, @Nullable Object value) {
    store.putObject(cell, converter.convert(value));
  }

  void putLong(RowStore store, int cell, long value) {
    if (type.holds(value)) {
      store.put(cell, ValueForm.LONG, value);
    } else if (!putsExactly(store, cell, value, 0)) {
      convert(store, cell, value);
    }
  }

  void putDouble(RowStore store, int cell, double value) {
    if (kind == Kind.DOUBLE && Double.isFinite(value)) {
      store.put(cell, ValueForm.DOUBLE, Double.doubleToRawLongBits(value));
    } else {
      convert(store, cell, value);
    }
  }

  void putDecimal(RowStore store, int cell, long unscaled, int places) {
    if (!putsExactly(store, cell, unscaled, places)) {
      convert(store, cell, BigDecimal.valueOf(unscaled, places));
    }
  }

  private boolean putsExactly(RowStore store, int cell, long unscaled, int places) {
    if (places < 0 || places >= POWERS.length) {
      return false;
    }
    int digits = precision - scale + places;
    if (kind == Kind.DECIMAL
        && (precision == 0
            || (places <= scale
                && (digits >= POWERS.length
                    || (digits >= 0 && isWithin(unscaled, POWERS[digits])))))) {
      store.put(cell, ValueForm.DECIMAL + places, unscaled);
      return true;
    }
    if (kind == Kind.DOUBLE && isWithin(unscaled, EXACT_IN_A_DOUBLE)) {
      // Both are exact as doubles, so the quotient is the nearest one.
      store.put(
          cell,
          ValueForm.DOUBLE,
          Double.doubleToRawLongBits((double) unscaled / (double) POWERS[places]));
      return true;
    }
    return false;
  }

  private static boolean isWithin(long number, long limit) {
    return number > -limit && number < limit;
  }

  void putInstant(RowStore store, int cell, long micros) {
    if (instantForm != ValueForm.NULL && times.keeps(micros)) {
      store.put(cell, instantForm, micros + offsetMicros);
    } else {
      convert(
          store,
          cell,
          Instant.ofEpochSecond(
              Math.floorDiv(micros, 1_000_000), Math.floorMod(micros, 1_000_000) * 1_000L));
    }
  }

  void putUtf8(RowStore store, int cell, byte[] bytes, int offset, int length) {
    if (takesText(length) && Text.isUtf8WithoutNul(bytes, offset, length)) {
      store.putUtf8(cell, bytes, offset, length);
      return;
    }
    long micros = readsIso ? IsoText.utcMicros(bytes, offset, length) : Long.MIN_VALUE;
    if (times.keeps(micros)) {
      store.put(cell, instantForm, micros + offsetMicros);
    } else {
      convert(store, cell, Text.fromUtf8(bytes, offset, length));
    }
  }
}
