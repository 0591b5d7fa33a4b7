package dev.sinkpool.api;

import java.io.Serializable;
import java.util.function.Function;

/**
 * A function that can travel to executors. Where it maps a record, it may throw {@link
 * BadRecordException} to reject it.
 *
 * @param <A> the argument
 * @param <B> the result
 */
@FunctionalInterface
public interface SerializableFunction<A, B> extends Function<A, B>, Serializable {
  /**
   * Declared again, since Scala makes a serializable lambda only of an interface with a method of
   * its own.
   */
  @Override
  B apply(A argument);
}
