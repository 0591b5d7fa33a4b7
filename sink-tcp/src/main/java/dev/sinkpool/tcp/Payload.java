package dev.sinkpool.tcp;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.SerializableFunction;
import java.io.Serializable;

/** Turns a record into the bytes that go into its frame. */
record Payload<T>(SerializableFunction<T, byte[]> toBytes, int maxSize) implements Serializable {
  byte[] of(T record) {
    byte[] bytes = toBytes.apply(record);
    if (bytes.length > maxSize) {
      throw new BadRecordException(
          "it has " + bytes.length + " bytes, over the limit of " + maxSize + " (max-record-size)");
    }
    return bytes;
  }
}
