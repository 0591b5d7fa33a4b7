package dev.sinkpool.api.internal;

import java.util.List;
import java.util.ServiceLoader;

/**
 * Tells whether the work of the current thread has been called off without an interrupt, as a Spark
 * task is. The pool and the transports know nothing of Spark, so sink-spark supplies this as a
 * service.
 */
public interface Cancellation {
  /** Those on the class path. */
  List<Cancellation> SERVICES =
      ServiceLoader.load(Cancellation.class, Cancellation.class.getClassLoader()).stream()
          .map(ServiceLoader.Provider::get)
          .toList();

  /** A check for the current thread's work, which any thread can run. It throws if that is off. */
  Runnable ofThisThread();

  /** The same, by every service. */
  static Runnable current() {
    List<Runnable> checks = SERVICES.stream().map(Cancellation::ofThisThread).toList();
    return () -> checks.forEach(Runnable::run);
  }

  /** Throws if the current thread's work has been called off. */
  static void checkAll() {
    current().run();
  }
}
