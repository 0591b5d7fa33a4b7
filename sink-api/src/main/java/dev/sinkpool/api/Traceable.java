package dev.sinkpool.api;

/** A record that knows where it came from. Errors and dead letters then say so. */
public interface Traceable {
  /** Where a person can find this record, such as {@code in/orders.jsonl:12}. */
  String origin();
}
