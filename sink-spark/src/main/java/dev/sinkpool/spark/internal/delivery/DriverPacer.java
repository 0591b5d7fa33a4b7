package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.pool.Pacer;

/**
 * Lets tasks book their time with the driver, so that {@code rate.records} holds however many
 * executors come and go.
 */
record DriverPacer(DriverEndpoint driver) implements Pacer, AutoCloseable {
  /** Called on the driver. */
  DriverPacer() {
    this(
        new DriverEndpoint(
            booking -> Pacer.Local.THIS_JVM.bookNanos((String) booking[0], (Long) booking[1])));
  }

  @Override
  public long bookNanos(String sinkKey, long nanos) {
    return (Long) driver.ask(sinkKey, nanos);
  }

  @Override
  public void close() {
    driver.close();
  }
}
