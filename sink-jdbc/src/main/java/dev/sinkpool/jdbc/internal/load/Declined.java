package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.table.Table;
import java.util.Optional;

/** Why a load cannot be staged, or its stage published. The message goes on from "since". */
public final class Declined extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public Declined(String reason) {
    super(reason, null, false, false);
  }

  public static void when(boolean isSo, String reason) {
    if (isSo) {
      throw new Declined(reason);
    }
  }

  public static void when(Optional<String> reason) {
    when(reason.isPresent(), reason.orElse(""));
  }

  /** The failure of a load that no single writer can do. */
  public FatalException refusalOf(Load load, Table table) {
    return new FatalException(
        table.name()
            + " cannot be "
            + (load.sync() != null ? "synced" : "written in a transaction")
            + ", since "
            + getMessage());
  }
}
