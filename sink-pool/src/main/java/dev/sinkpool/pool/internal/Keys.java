package dev.sinkpool.pool.internal;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.internal.GuestFactory;
import dev.sinkpool.api.internal.SerialForm;
import dev.sinkpool.pool.SinkSettings;
import java.io.Serializable;

/**
 * The digests by which a JVM finds what a sink has there. They are worked out once, so that every
 * deserialized copy of the sink has the same.
 *
 * @param pool equal for copies of one sink
 * @param session equal for sinks that can use each other's sessions
 * @param server equal for sinks whose sessions count against one limit
 */
record Keys(String pool, String session, String server) implements Serializable {
  static Keys of(String name, ConnectionFactory<?> factory, SinkSettings settings) {
    String owner = "sink " + name;
    String pool = SerialForm.digest(owner, name, factory, settings);
    return factory instanceof GuestFactory<?> guest && guest.address().isPresent()
        ? new Keys(
            pool,
            SerialForm.digest(owner, guest.sessionSettings()),
            SerialForm.digest(owner, guest.address().get()))
        : new Keys(pool, pool, pool);
  }
}
