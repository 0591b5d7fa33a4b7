package dev.sinkpool.jdbc.internal.mapping;

/** A value does not fit a column. The message completes a sentence that begins with the value. */
final class Unfit extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** True if no value of this Java type would fit. */
  final boolean byType;

  Unfit(String problem) {
    this(problem, false);
  }

  private Unfit(String problem, boolean byType) {
    super(problem, null, false, false);
    this.byType = byType;
  }

  static Unfit type(Object value, String wanted) {
    return new Unfit("is not " + wanted, !(value instanceof CharSequence));
  }
}
