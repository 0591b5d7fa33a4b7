package dev.sinkpool.pool.internal;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Traceable;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.binding.Terms;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The bad records of a lease: passed on as dead letters, up to the sink's limits. */
final class Rejects<T> {
  private static final int MOST_DIGESTS = 10_000;

  private final PooledSink<T> sink;
  private final String originPrefix;
  private final List<T> respelt = new ArrayList<>();
  private final Set<String> digests = new HashSet<>();
  private @Nullable Lease<DeadLetter> letters;
  private long count;
  private long durable;
  private String example = "";

  Rejects(PooledSink<T> sink, String originPrefix) {
    this.sink = sink;
    this.originPrefix = originPrefix;
  }

  void add(@Nullable Object sent, long position, BadRecordException refusal) {
    if (sink.deadLetters() == null && sent instanceof DeadLetter letter && respell(letter)) {
      return;
    }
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
    if (sink.rejectLimits().isTooMany(++count)) {
      requireWithinLimits(0);
    }
    String text = storable(asText(record));
    if (isKnown(text)) {
      return;
    }
    if (letters == null) {
      letters = target.borrow();
    }
    DeadLetter letter = new DeadLetter(sink.name(), storable(reason), storable(origin), text);
    pass(lease -> lease.send(letter));
  }

  /** A load that was staged in vain meets the same bad records again when one writer does it. */
  private boolean isKnown(String record) {
    Terms terms = sink.terms();
    if (terms.stage() != null && digests.size() < MOST_DIGESTS) {
      digests.add(Text.digest(record));
    }
    return !terms.knownLetters().isEmpty() && terms.knownLetters().contains(Text.digest(record));
  }

  Set<String> digests() {
    return Set.copyOf(digests);
  }

  /** A target whose character set refused a record would refuse its dead letter too. */
  @SuppressWarnings("unchecked") // The sink was sent a letter, so it takes letters.
  private boolean respell(DeadLetter letter) {
    UnaryOperator<String> ascii = text -> escaped(text, c -> c > 127);
    var plain =
        new DeadLetter(
            ascii.apply(letter.sink()),
            ascii.apply(letter.reason()),
            ascii.apply(letter.origin()),
            ascii.apply(letter.record()));
    return !plain.equals(letter) && respelt.add((T) plain);
  }

  /** The refused dead letters that are worth sending again, in ASCII. */
  List<T> takeRespelt() {
    List<T> taken = List.copyOf(respelt);
    respelt.clear();
    return taken;
  }

  long count() {
    return count;
  }

  /** The last bad record, in words. */
  String example() {
    return example;
  }

  /** Makes the dead letters so far durable, and returns how many of them were not yet. */
  long commitLetters() {
    pass(Lease::commit);
    close();
    long fresh = count - durable;
    durable = count;
    return fresh;
  }

  /** The same at the end of the records that the limits count, which then start afresh. */
  long commit(long written) {
    requireWithinLimits(written);
    long fresh = commitLetters();
    count = 0;
    durable = 0;
    return fresh;
  }

  void close() {
    if (letters != null) {
      letters.rollback();
      letters = null;
    }
  }

  void requireWithinLimits(long written) {
    sink.rejectLimits()
        .excess(count, written)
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

  private String asText(@Nullable Object given) {
    Object record = withoutIgnored(given);
    if (record instanceof byte[] bytes) {
      return Base64.getEncoder().encodeToString(bytes);
    }
    return record != null
            && (JsonText.isStructure(record) || !Values.describesItself(record.getClass()))
        ? JsonText.shown(record)
        : String.valueOf(record);
  }

  /** What the user keeps from the target must not reach its dead letters either. */
  private @Nullable Object withoutIgnored(@Nullable Object record) {
    Predicate<String> isIgnored = sink.factory()::ignores;
    Map<@Nullable Object, @Nullable Object> members = new LinkedHashMap<>();
    Object plain = Values.plain(record);
    if (plain instanceof Fields fields) {
      IntStream.range(0, fields.names().size())
          .forEach(i -> members.put(fields.names().get(i), fields.get(i)));
    } else if (plain instanceof Map<?, ?> map) {
      members.putAll(map);
    } else if (record instanceof Traceable own) {
      return own.without(isIgnored);
    } else if (record != null
        && Values.accessors(record.getClass()).keySet().stream().anyMatch(isIgnored)) {
      return withoutIgnored(Values.fieldsOf(record)); // a bean, whose toString() would show them
    }
    return members.keySet().removeIf(name -> isIgnored.test(String.valueOf(name)))
        ? members
        : record;
  }

  /** Escapes NUL and half surrogates, which would get the dead letter rejected as well. */
  private static String storable(String text) {
    return text.indexOf('\0') < 0 && Text.isWellFormed(text)
        ? text
        : escaped(text, c -> c == 0 || Character.getType(c) == Character.SURROGATE);
  }

  /** Spells the chosen code points as JSON's escapes. */
  private static String escaped(String text, IntPredicate chosen) {
    StringBuilder out = new StringBuilder();
    text.codePoints()
        .forEach(
            c -> {
              for (char unit : Character.toChars(c)) {
                out.append(chosen.test(c) ? "\\u" + HexFormat.of().toHexDigits(unit) : unit);
              }
            });
    return out.toString();
  }
}
