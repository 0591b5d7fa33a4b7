package dev.sinkpool.http;

import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A record that waits for its verdict. */
final class Pending {
  final Format.Item item;

  /** The whole record, for a dead letter. */
  final byte[] shown;

  private @Nullable String key;

  Pending(Format.Item item, byte[] shown) {
    this.item = item;
    this.shown = shown;
  }

  /** The idempotency key of a request that has this record alone. */
  String key() {
    if (key == null) {
      key = UUID.randomUUID().toString();
    }
    return key;
  }

  /** The server has answered for that key, and would give a repeat the same answer. */
  void dropKey() {
    key = null;
  }
}
