package dev.sinkpool.api;

import java.util.function.Predicate;

/** A record that knows where it came from. Errors and dead letters then say so. */
public interface Traceable {
  /** Where a person can find this record, such as {@code in/orders.jsonl:12}. */
  String origin();

  /** The record as a dead letter shows it, without the fields of these names. */
  default String without(Predicate<String> isIgnored) {
    return toString();
  }
}
