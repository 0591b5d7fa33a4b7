package dev.sinkpool.jdbc.internal.mapping;

import java.lang.invoke.MethodType;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** A value of each common Java type, with which a record class is tried against a table. */
final class Samples {
  private static final List<Object> VALUES =
      List.of(
          true,
          (byte) 0,
          (short) 0,
          0,
          0L,
          0f,
          0d,
          BigDecimal.ZERO,
          BigInteger.ZERO,
          new byte[0],
          new UUID(0, 0),
          Instant.EPOCH,
          LocalDate.EPOCH,
          LocalTime.MIDNIGHT,
          LocalDate.EPOCH.atStartOfDay(),
          Instant.EPOCH.atOffset(ZoneOffset.UTC),
          Instant.EPOCH.atZone(ZoneOffset.UTC));

  private Samples() {}

  static Optional<Object> of(Class<?> type) {
    if (Collection.class.isAssignableFrom(type) || (type.isArray() && type != byte[].class)) {
      return Optional.of(List.of());
    }
    Class<?> boxed = MethodType.methodType(type).wrap().returnType();
    return VALUES.stream().filter(value -> value.getClass() == boxed).findFirst();
  }
}
