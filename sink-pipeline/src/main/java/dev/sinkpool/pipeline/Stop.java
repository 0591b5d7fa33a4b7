package dev.sinkpool.pipeline;

import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;

/** A request to stop once the batch in flight is finished. */
public final class Stop {
  private volatile boolean requested;

  /**
   * Makes SIGTERM and Ctrl-C such a request, and a second one an immediate exit. A shutdown hook
   * would race with Spark's own, and could not choose the exit status.
   */
  public static Stop onSignals() {
    Stop stop = new Stop();
    try {
      // By reflection, since javac's warning about sun.misc cannot be turned off.
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
      Runnable onSignal = stop::onSignal;
      var run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(onSignal);
      Object handler =
          MethodHandleProxies.asInterfaceInstance(
              handlerType, MethodHandles.dropArguments(run, 0, signal));
      for (String name : List.of("TERM", "INT")) {
        signal
            .getMethod("handle", signal, handlerType)
            .invoke(null, signal.getConstructor(String.class).newInstance(name), handler);
      }
    } catch (ReflectiveOperationException e) {
      System.err.println("sinkpool: this JVM cannot handle signals, so one will stop it at once");
    }
    return stop;
  }

  private void onSignal() {
    if (requested) {
      System.exit(1);
    }
    System.err.println("stopping after the batch in flight; signal again to stop at once");
    request();
  }

  public void request() {
    requested = true;
  }

  public boolean isRequested() {
    return requested;
  }
}
