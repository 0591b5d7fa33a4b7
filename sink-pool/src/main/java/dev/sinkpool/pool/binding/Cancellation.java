package dev.sinkpool.pool.binding;

import java.util.List;
import java.util.ServiceLoader;

/**
 * Tells whether the work of the current thread has been called off without an interrupt, as a Spark
 * task is. The pool knows nothing of Spark, so sink-spark supplies this as a service.
 */
public interface Cancellation {
  /** Those on the class path. */
  List<Cancellation> SERVICES =
      ServiceLoader.load(Cancellation.class, Cancellation.class.getClassLoader()).stream()
          .map(ServiceLoader.Provider::get)
          .toList();

  /** Throws if the work has been called off. */
  void check();

  /** Asks every service. */
  static void checkAll() {
    SERVICES.forEach(Cancellation::check);
  }
}
