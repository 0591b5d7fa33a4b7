package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.pipeline.internal.Output;

/**
 * What to do with a ledger entry of release 1.0 that no state directory vouches for. Such an entry
 * names a file or a topic, and proves neither its content nor whose it is.
 */
enum Adoption {
  ASK,
  ADOPT,
  IGNORE;

  static Adoption from(ConfigBlock source) {
    return source.optional().flag("adopt-ledger").map(adopt -> adopt ? ADOPT : IGNORE).orElse(ASK);
  }

  /** Whether the entry counts. Throws if the user has not said. */
  boolean adopts(Output output, String what, long position) {
    if (this == ASK) {
      throw new FatalException(
          "sink "
              + output.name()
              + ": release 1.0 left a ledger entry that holds "
              + what
              + " up to "
              + position
              + ", and this pipeline's state does not know it. If this pipeline wrote it, set source.adopt-ledger = true to go on from there;"
              + " if another did, set it to false to deliver everything");
    }
    return this == ADOPT;
  }
}
