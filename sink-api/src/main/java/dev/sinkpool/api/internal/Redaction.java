package dev.sinkpool.api.internal;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps secrets out of the messages and causes that a client library produces. */
public final class Redaction {
  private final List<String> secrets;

  public Redaction(Collection<String> secrets) {
    this.secrets =
        secrets.stream()
            .filter(secret -> !secret.isEmpty())
            .sorted(Comparator.comparing(String::length).reversed())
            .toList();
  }

  /** The text with every secret masked. */
  public String mask(String text) {
    String masked = text;
    for (String secret : secrets) {
      masked = masked.replace(secret, "***");
    }
    return masked;
  }

  /** The failure if it is fit to be a cause, or null if printing it would show a secret. */
  public @Nullable Throwable cause(Throwable failure) {
    if (secrets.isEmpty()) {
      return failure;
    }
    StringWriter trace = new StringWriter();
    failure.printStackTrace(new PrintWriter(trace));
    return secrets.stream().anyMatch(trace.toString()::contains) ? null : failure;
  }
}
