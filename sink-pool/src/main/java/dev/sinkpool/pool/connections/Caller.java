package dev.sinkpool.pool.connections;

import java.io.Serializable;
import java.util.Optional;
import java.util.ServiceLoader;

/**
 * Who works with a sink: a task of Spark's, its driver, or a plain thread. The defaults are those
 * of a plain thread.
 */
public interface Caller {
  /**
   * Tells who runs the user's own calls of a sink, which cannot say so. An engine supplies it as a
   * service; its own writes name their caller.
   */
  interface Finder {
    /** The one on the class path, if any. */
    Optional<Finder> INSTALLED =
        ServiceLoader.load(Finder.class, Finder.class.getClassLoader()).findFirst();

    Caller ofThisThread();
  }

  static Caller ofThisThread() {
    return Finder.INSTALLED.map(Finder::ofThisThread).orElseGet(() -> new Caller() {});
  }

  /** The application's name, or empty. */
  default String application() {
    return "";
  }

  /** Whether it is one of many threads that should share a connection; see {@link DriverQueue}. */
  default boolean takesTurns() {
    return false;
  }

  /** Throws once the work has been called off without an interrupt. Any thread may call it. */
  default void requireNotCancelled() {}

  /**
   * Until the result is run, the work can be called off even while the engine has no part in it.
   */
  default Runnable stayCancellable() {
    return () -> {};
  }

  /** Starts the errand in the application's other JVMs, as far as they can be reached from here. */
  default <E extends Runnable & Serializable> void runElsewhere(E errand) {}
}
