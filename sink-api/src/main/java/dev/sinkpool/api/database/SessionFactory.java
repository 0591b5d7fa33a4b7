package dev.sinkpool.api.database;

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
public interface SessionFactory<T> extends ConnectionFactory<T> {
  /** The server whose limit its sessions count against; nothing if it shares no sessions. */
  Optional<String> address();

  /** Serializes alike for all factories that can use each other's sessions. */
  Serializable login();

  /** Opens a session, and tells the server who it is for. Either name may be empty. */
  SessionConnection<T> openFor(String application, String sink);

  /**
   * A connection on the idle session of another, whose factory has the same {@link #login}. The two
   * are used in turns, and closing either closes both.
   */
  SessionConnection<T> openBeside(Connection<?> other);
}
