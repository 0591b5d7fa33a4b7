package dev.sinkpool.opensearch;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import org.opensearch.common.settings.Settings;
import org.opensearch.env.Environment;
import org.opensearch.node.InternalSettingsPreparer;
import org.opensearch.node.Node;
import org.opensearch.node.NodeValidationException;
import org.opensearch.transport.Netty4Plugin;

/** A cluster of one node on loopback, with HTTP and no other plug-in. */
public final class SingleNode extends Node {
  private SingleNode(Environment environment) {
    super(environment, List.of(Netty4Plugin.class), true);
  }

  /** Takes a directory and a port, and serves until its standard input ends. */
  public static void main(String[] args) throws NodeValidationException, IOException {
    Settings settings =
        Settings.builder()
            .put("path.home", args[0])
            .put("http.port", args[1])
            .put("http.max_content_length", "2mb")
            .put("network.host", "127.0.0.1")
            .put("transport.port", 0)
            .put("discovery.type", "single-node")
            .put("cluster.routing.allocation.disk.threshold_enabled", false)
            .build();
    new SingleNode(
            InternalSettingsPreparer.prepareEnvironment(settings, Map.of(), null, () -> "node"))
        .start();
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }
}
