package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.FatalException;
import java.util.ServiceLoader;

/** Finds the dialects that have registered themselves. */
public final class Dialects {
  /**
   * It makes each dialect once, and only when a search gets that far. Under Spark, a thread's
   * context class loader may not see this module, or may see another copy of it.
   */
  private static final ServiceLoader<NativeDialect> REGISTERED =
      ServiceLoader.load(NativeDialect.class, NativeDialect.class.getClassLoader());

  private Dialects() {}

  /** The dialect of the URL's scheme, or else the generic one. */
  static synchronized NativeDialect ofUrl(String url) {
    String scheme = url.split(":")[1];
    for (NativeDialect dialect : REGISTERED) {
      if (dialect.schemes().contains(scheme)) {
        return dialect;
      }
    }
    return generic();
  }

  /** The same by the product's name in JDBC's metadata. */
  public static synchronized Vendor ofProduct(String name) {
    for (NativeDialect dialect : REGISTERED) {
      if (dialect.isProduct(name)) {
        return dialect;
      }
    }
    return generic();
  }

  private static NativeDialect generic() {
    for (NativeDialect dialect : REGISTERED) {
      if (dialect.schemes().isEmpty()) {
        return dialect;
      }
    }
    throw new FatalException(
        "no JDBC dialect is registered; a jar that repackages sink-jdbc must keep META-INF/services/"
            + NativeDialect.class.getName());
  }
}
