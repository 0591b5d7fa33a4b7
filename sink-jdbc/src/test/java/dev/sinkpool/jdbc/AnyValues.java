package dev.sinkpool.jdbc;

import dev.sinkpool.api.Fields;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Seeded records with nulls, extremes, awkward characters and a few repeated keys. */
final class AnyValues {
  private static final int[] CHARACTERS =
      "aZ0 \t\r\n\\'\"`,;.N{}%_é漢😭\u001a\u0001".codePoints().toArray();
  private final Random random;

  AnyValues(long seed) {
    this.random = new Random(seed);
  }

  List<Fields> records(int count) {
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                Database.fields(
                    "id,v,big,single,wide,exact,raw,on_day,wall",
                    random.nextInt(40) == 0 ? random.nextInt(count) : i,
                    any(this::text, "", "\\N", "a\0b"),
                    any(random::nextLong, Long.MIN_VALUE, Long.MAX_VALUE),
                    any(
                        () -> Float.intBitsToFloat(random.nextInt()),
                        Float.MAX_VALUE,
                        Float.MIN_VALUE,
                        Float.NaN),
                    any(
                        () -> Double.longBitsToDouble(random.nextLong()),
                        Double.MAX_VALUE,
                        Double.MIN_VALUE,
                        Double.NEGATIVE_INFINITY),
                    any(
                        () ->
                            BigDecimal.valueOf(
                                random.nextLong() >> random.nextInt(20, 64), random.nextInt(7)),
                        BigDecimal.ZERO,
                        new BigDecimal("1E+13")),
                    any(this::bytes, new byte[0], new byte[] {'\\', 'N'}),
                    any(this::date, LocalDate.of(1, 1, 1), LocalDate.of(9999, 12, 31)),
                    any(
                        () ->
                            date()
                                .atTime(
                                    LocalTime.ofNanoOfDay(random.nextLong(86_400_000_000_000L))),
                        LocalDate.EPOCH.atStartOfDay())))
        .toList();
  }

  private Object any(Supplier<Object> usual, Object... extremes) {
    return switch (random.nextInt(20)) {
      case 0 -> null;
      case 1 -> extremes[random.nextInt(extremes.length)];
      default -> usual.get();
    };
  }

  private String text() {
    int[] picked =
        random.ints(random.nextInt(12), 0, CHARACTERS.length).map(i -> CHARACTERS[i]).toArray();
    return new String(picked, 0, picked.length);
  }

  private byte[] bytes() {
    byte[] bytes = new byte[random.nextInt(12)];
    random.nextBytes(bytes);
    return bytes;
  }

  private LocalDate date() {
    return LocalDate.ofEpochDay(random.nextInt(-100_000, 2_900_000));
  }
}
