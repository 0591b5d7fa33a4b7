package dev.sinkpool.pool;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * What timeouts have taught the attempts at some records about the size of a flush. A lease changes
 * it, and the next attempt is given it, wherever that runs.
 */
public final class FlushSize implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Null until a flush has timed out. */
  @Nullable FlushLimit afterTimeout;
}
