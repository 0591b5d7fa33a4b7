package dev.sinkpool.pool;

import dev.sinkpool.api.support.Require;
import java.io.Serializable;

/**
 * A stretch of a source that always holds the same records, such as a range of Kafka offsets.
 *
 * @param stream names the source; it must not change across restarts
 * @param shard names one ordered part of it, such as a file or a topic's partition
 * @param from the first position, at least 0
 * @param until the position after the last
 */
public record Span(String stream, String shard, long from, long until) implements Serializable {
  public Span {
    Require.notBlank("stream", stream);
    Require.notBlank("shard", shard);
    Require.that(from >= 0 && from <= until, "from", from, "it must be from 0 to " + until);
  }
}
