package dev.sinkpool.api.internal;

import java.io.Serializable;
import java.util.ServiceLoader;

/**
 * The engine that the pool runs in. The pool and the transports know nothing of Spark, so
 * sink-spark supplies this as a service.
 */
public interface Host {
  /** The one on the class path, or else a plain JVM. */
  Host CURRENT =
      ServiceLoader.load(Host.class, Host.class.getClassLoader()).findFirst().orElse(new Host() {});

  /** The application's name, or empty. */
  default String application() {
    return "";
  }

  /**
   * A check that throws once the current thread's work has been called off without an interrupt, as
   * a Spark task is. Any thread can run it.
   */
  default Runnable cancellation() {
    return () -> {};
  }

  default void requireNotCancelled() {
    cancellation().run();
  }

  /**
   * Until the result is run, the work can be called off even while the engine has no part in it.
   */
  default Runnable stayCancellable() {
    return () -> {};
  }

  /** Starts the errand in the application's other JVMs, as far as they can be reached from here. */
  default <E extends Runnable & Serializable> void runElsewhere(E errand) {}
}
