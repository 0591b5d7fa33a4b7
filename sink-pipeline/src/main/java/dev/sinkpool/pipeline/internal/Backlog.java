package dev.sinkpool.pipeline.internal;

/**
 * How much of a source a sink has, and how much waits for it: bytes of files, or offsets of Kafka.
 */
public record Backlog(long delivered, long waiting) {
  public static final Backlog NONE = new Backlog(0, 0);

  public Backlog plus(long position, long end) {
    return new Backlog(delivered + position, waiting + Math.max(0, end - position));
  }
}
