package dev.sinkpool.api.config;

import org.jspecify.annotations.Nullable;

/** A setting is unknown, missing or impossible. The message is fit to show as it is. */
public final class InvalidSettingException extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;

  private final @Nullable String requirement;

  /** A problem in the caller's own words. */
  public InvalidSettingException(String message) {
    super(message);
    this.requirement = null;
  }

  /**
   * Reads as "{@code maxSize} is {@code 0}; {@code it must be at least 1}". When a setter throws
   * this under {@link ConfigBlock}, the name gives way to the key, file and line.
   */
  public InvalidSettingException(String name, Object value, String requirement) {
    super(name + " is " + value + "; " + requirement);
    this.requirement = requirement;
  }

  @Nullable String requirement() {
    return requirement;
  }
}
