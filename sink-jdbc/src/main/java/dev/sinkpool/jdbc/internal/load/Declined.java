package dev.sinkpool.jdbc.internal.load;

import java.util.Optional;

/** Why a load cannot be staged, or its stage published. The message goes on from "since". */
final class Declined extends Exception {
  private static final long serialVersionUID = 1L;

  Declined(String reason) {
    super(reason, null, false, false);
  }

  static void when(boolean isSo, String reason) throws Declined {
    if (isSo) {
      throw new Declined(reason);
    }
  }

  static void when(Optional<String> reason) throws Declined {
    when(reason.isPresent(), reason.orElse(""));
  }
}
