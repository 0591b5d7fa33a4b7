package dev.sinkpool.pool.internal;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Traceable;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The bad records of a lease: passed on as dead letters, up to the sink's limits. */
public final class Rejects<T> {
  private final PooledSink<T> sink;
  private final String originPrefix;
  private @Nullable Lease<DeadLetter> letters;
  private long count;
  private String example = "";

  Rejects(PooledSink<T> sink, String originPrefix) {
    this.sink = sink;
    this.originPrefix = originPrefix;
  }

  /** The limit that so many rejects break, in words; nothing if they are within both. */
  public static Optional<String> excess(SinkSettings settings, long rejected, long written) {
    if (rejected > settings.maxRejects()) {
      return Optional.of(
          "more than " + settings.maxRejects() + " records were rejected (rejects.max-count)");
    }
    if (rejected > settings.toleratedRejects()
        && rejected > settings.maxRejectShare() * (double) (rejected + written)) {
      return Optional.of(
          rejected
              + " of "
              + (rejected + written)
              + " records were rejected, a share above "
              + settings.maxRejectShare()
              + " (rejects.max-share)");
    }
    return Optional.empty();
  }

  void add(@Nullable Object sent, long position, BadRecordException refusal) {
    Object record =
        sent instanceof Fields view && view.source().orElse(null) instanceof Traceable original
            ? original
            : sent;
    String origin =
        record instanceof Traceable traceable ? traceable.origin() : originPrefix + position;
    String reason = Text.reason(refusal);
    example = "bad record at " + origin + ": " + reason;
    Sink<DeadLetter> target = sink.deadLetters();
    if (target == null) {
      throw new BadRecordException(example, refusal);
    }
    if (++count > sink.settings().maxRejects()) {
      requireWithinLimits(0);
    }
    if (letters == null) {
      letters = target.borrow();
    }
    DeadLetter letter =
        new DeadLetter(sink.name(), storable(reason), origin, storable(asText(record)));
    pass(lease -> lease.send(letter));
  }

  /** Makes the dead letters durable, and returns their number. */
  long commit(long written) {
    requireWithinLimits(written);
    pass(Lease::commit);
    close();
    long committed = count;
    count = 0;
    return committed;
  }

  void close() {
    if (letters != null) {
      letters.close();
      letters = null;
    }
  }

  private void requireWithinLimits(long written) {
    excess(sink.settings(), count, written)
        .filter(excess -> sink.limitsRejects())
        .ifPresent(
            excess -> {
              throw new FatalException(excess + "; the last was a " + example);
            });
  }

  private void pass(Consumer<Lease<DeadLetter>> step) {
    try {
      if (letters != null) {
        step.accept(letters);
      }
    } catch (BadRecordException e) {
      throw new FatalException(
          "a dead letter was refused in turn (" + e.getMessage() + "), after a " + example, e);
    }
  }

  private static String asText(@Nullable Object record) {
    if (record instanceof byte[] bytes) {
      return Base64.getEncoder().encodeToString(bytes);
    }
    return record != null && JsonText.isStructure(record)
        ? JsonText.shown(record)
        : String.valueOf(record);
  }

  /** Escapes NUL and half surrogates, which would get the dead letter rejected as well. */
  private static String storable(String text) {
    if (text.indexOf('\0') < 0 && Text.isWellFormed(text)) {
      return text;
    }
    return text.codePoints()
        .mapToObj(
            c ->
                c == 0 || Character.getType(c) == Character.SURROGATE
                    ? "\\u" + HexFormat.of().toHexDigits((char) c)
                    : Character.toString(c))
        .collect(joining());
  }
}
