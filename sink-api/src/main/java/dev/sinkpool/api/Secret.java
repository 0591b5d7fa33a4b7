package dev.sinkpool.api;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.support.Text;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A password that never prints itself.
 *
 * <p>{@link #fromEnvironment} and {@link #fromFile} hold only a reference, which each executor
 * looks up when it connects. The password itself then never enters a task or a checkpoint.
 */
public final class Secret implements Serializable {
  private static final long serialVersionUID = 1L;

  private enum Source {
    VALUE,
    ENVIRONMENT,
    FILE
  }

  private final Source source;
  private final String text;

  private Secret(Source source, String text) {
    this.source = source;
    this.text = requireNonNull(text, "a secret must not be null");
  }

  /** The password itself, which travels with the sink. */
  public static Secret of(String value) {
    return new Secret(Source.VALUE, value);
  }

  /** The value of an environment variable. */
  public static Secret fromEnvironment(String variable) {
    return new Secret(Source.ENVIRONMENT, variable);
  }

  /** The content of a UTF-8 file, less a final line break. */
  public static Secret fromFile(Path file) {
    return new Secret(Source.FILE, file.toString());
  }

  /**
   * Looks the password up.
   *
   * @throws FatalException if the variable is not set or the file cannot be read
   */
  public String reveal() {
    return switch (source) {
      case VALUE -> text;
      case ENVIRONMENT -> readVariable();
      case FILE -> readFile();
    };
  }

  private String readVariable() {
    String value = System.getenv(text);
    if (value == null) {
      throw new FatalException(
          "the environment variable " + text + " should hold a secret, but is not set");
    }
    return value;
  }

  private String readFile() {
    try {
      return Files.readString(Path.of(text)).replaceFirst("\\r?\\n\\z", "");
    } catch (IOException e) {
      throw new FatalException("cannot read a secret from " + text + ": " + Text.reason(e), e);
    }
  }

  @Override
  public String toString() {
    return "***";
  }
}
