package dev.sinkpool.api;

import java.util.Map;
import java.util.Optional;

/**
 * A small table of progress inside the target, written in the same transaction as the records.
 *
 * <p>It maps a scope and a key to a text that the transport stores without reading it. Two targets
 * never see each other's entries, even when they share a database.
 */
public interface Ledger {

  /** The committed entries of a scope. Called between transactions. */
  Map<String, String> entries(String scope);

  /**
   * The committed value of an entry, which is created as the empty text if it is new. Called
   * between transactions.
   */
  String read(String scope, String key);

  /**
   * Locks an entry until the open transaction ends, and returns its latest committed value, or
   * nothing if it has been removed. Called with nothing unflushed.
   */
  Optional<String> lock(String scope, String key);

  /** Replaces a locked entry. It takes effect with the connection's next commit, or not at all. */
  void write(String scope, String key, String value);

  /** Removes an entry. It takes effect with the connection's next commit. */
  void remove(String scope, String key);

  /**
   * A word that changes when the target has been dropped and made anew, and so has lost the records
   * that the entries stand for. It is empty until then. Called between transactions.
   */
  default String generation() {
    return "";
  }

  /**
   * Whether the target is known to hold no record, though it keeps those that it is sent. Called
   * between transactions.
   */
  default boolean isTargetEmpty() {
    return false;
  }
}
