package dev.sinkpool.api.internal;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import java.io.Serializable;
import java.util.Optional;

/**
 * A factory for a server that has other users, and few sessions to give. The pool lets sinks take
 * turns on those.
 *
 * @param <T> the type of the records
 */
public interface GuestFactory<T> extends ConnectionFactory<T> {
  /** The server whose limit its sessions count against; nothing if it shares no sessions. */
  Optional<String> address();

  /** Whether a JDBC URL may lead to this factory's database. */
  boolean mayBeAt(String url);

  /** Serializes alike for all factories that can use each other's sessions. */
  Serializable sessionSettings();

  /** Opens a session, and tells the server which sink it is for. */
  GuestConnection<T> openFor(String sink);

  /**
   * A connection on the idle session of another, whose factory has the same {@link
   * #sessionSettings}. The two are used in turns, and closing either closes both.
   */
  GuestConnection<T> openBeside(Connection<?> other);
}
