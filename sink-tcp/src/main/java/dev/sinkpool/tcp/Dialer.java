package dev.sinkpool.tcp;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import java.io.IOException;
import java.io.Serializable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Connects to the first endpoint that answers. */
record Dialer(
    List<Endpoint> endpoints, @Nullable Tls tls, Duration connectTimeout, Duration writeTimeout)
    implements Serializable {

  /** The greeting turns a link into a connection; where it fails, the next endpoint is tried. */
  <C> C connect(Function<Link, C> greeting) {
    List<SinkException> failures = new ArrayList<>();
    for (Endpoint endpoint : Endpoint.inOrderOfTrial(endpoints)) {
      for (InetAddress address : resolve(endpoint, failures)) {
        try {
          return greet(open(endpoint, address), greeting);
        } catch (SinkException e) {
          failures.add(e);
        }
      }
      endpoint.noteFailure();
    }
    String reasons =
        failures.stream().map(Text::reason).distinct().collect(Collectors.joining("; "));
    // A name's other addresses would be refused alike; another endpoint may yet come back.
    long refusals = failures.stream().filter(FatalException.class::isInstance).count();
    throw refusals == failures.size() || (refusals > 0 && endpoints.size() == 1)
        ? new FatalException(reasons, failures.get(0))
        : new TransientException(reasons, failures.get(0));
  }

  private static List<InetAddress> resolve(Endpoint endpoint, List<SinkException> failures) {
    try {
      return endpoint.resolve();
    } catch (UnknownHostException e) {
      failures.add(
          new TransientException("cannot connect to " + endpoint + ": " + Text.reason(e), e));
      return List.of();
    }
  }

  private static <C> C greet(Link link, Function<Link, C> greeting) {
    try {
      return greeting.apply(link);
    } catch (RuntimeException e) {
      link.close();
      throw e;
    }
  }

  private Link open(Endpoint endpoint, InetAddress address) {
    Socket socket = new Socket();
    Deadline deadline = new Deadline(connectTimeout, () -> Link.discard(socket));
    boolean handedOver = false;
    try (deadline) {
      deadline.start();
      socket.connect(new InetSocketAddress(address, endpoint.port()));
      socket.setTcpNoDelay(true);
      socket.setKeepAlive(true);
      Link link =
          new Link(
              endpoint,
              socket,
              tls == null ? socket : Handshake.over(socket, endpoint, tls),
              writeTimeout);
      handedOver = true;
      return link;
    } catch (IOException e) {
      throw new TransientException(
          "cannot connect to " + endpoint + ": " + deadline.explain(Text.reason(e)), e);
    } finally {
      if (!handedOver) {
        Link.discard(socket);
      }
    }
  }
}
