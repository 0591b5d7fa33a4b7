package dev.sinkpool.app;

import dev.sinkpool.api.config.InvalidSettingException;

/** The embedded servers are on the class path of bin/sinkpool, but not in the application's jar. */
final class EmbeddedServers {
  private EmbeddedServers() {}

  static void require() {
    if (EmbeddedServers.class.getResource("/dev/sinkpool/servers/Scratch.class") == null) {
      throw new InvalidSettingException(
          "this jar has no embedded servers; run the command through bin/sinkpool");
    }
  }
}
