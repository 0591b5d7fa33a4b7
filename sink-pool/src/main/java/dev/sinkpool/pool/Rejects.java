package dev.sinkpool.pool;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Traceable;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.commits.Counts;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The bad records of a lease: passed on as dead letters, up to its limits.
 *
 * @param <T> the type of the lease's records
 */
public final class Rejects<T> {
  private static final int MOST_DIGESTS = 10_000;

  private final SinkClient<T> client;
  private final String originPrefix;
  private final LeaseOptions options;
  private final Map<Long, T> respelt = new LinkedHashMap<>();
  private @Nullable Set<String> digests;
  private Set<String> known = Set.of();
  private @Nullable Lease<DeadLetter> letters;
  private long count;
  private long durable;
  private String last = "";

  Rejects(SinkClient<T> client, String originPrefix, LeaseOptions options) {
    this.client = client;
    this.originPrefix = originPrefix;
    this.options = options;
  }

  /**
   * Makes these the bad records of a part of a stage, which count with the stage as a whole.
   *
   * @return a set that gains the digests of the first of them
   */
  public Set<String> belongToStage() {
    digests = new HashSet<>();
    return digests;
  }

  boolean isOfStage() {
    return digests != null;
  }

  /** Writes no second letter for the records with these digests, which a stage has met in vain. */
  public void passOver(Set<String> digestsOfLetters) {
    known = digestsOfLetters;
  }

  void add(@Nullable Object sent, long position, BadRecordException refusal) {
    SinkClient<DeadLetter> target = client.deadLetters().orElse(null);
    if (target == null && sent instanceof DeadLetter letter && respell(letter, position)) {
      return;
    }
    Object record =
        sent instanceof Fields view && view.source().orElse(null) instanceof Traceable original
            ? original
            : sent;
    String origin =
        record instanceof Traceable traceable ? traceable.origin() : originPrefix + position;
    String reason = Text.reason(refusal);
    last = "bad record at " + origin + ": " + reason;
    if (target == null) {
      throw new BadRecordException(last, refusal);
    }
    if (options.limits().isTooMany(++count)) {
      requireWithinLimits(0);
    }
    String text = LetterText.storable(LetterText.of(record, client.sink.factory()::ignores));
    if (digests != null && digests.size() < MOST_DIGESTS) {
      digests.add(Text.digest(text));
    }
    if (!known.isEmpty() && known.contains(Text.digest(text))) {
      return;
    }
    if (letters == null) {
      letters = target.lease("record ", options.ofDeadLetters(target.sink));
    }
    var letter =
        new DeadLetter(
            client.sink.name(), LetterText.storable(reason), LetterText.storable(origin), text);
    pass(lease -> lease.send(letter));
  }

  @SuppressWarnings("unchecked") // The sink was sent a letter, so it takes letters.
  private boolean respell(DeadLetter letter, long position) {
    DeadLetter plain = LetterText.inAscii(letter);
    return !plain.equals(letter) && respelt.putIfAbsent(position, (T) plain) == null;
  }

  /** The refused dead letters that are worth sending again, in ASCII, by their positions. */
  Map<Long, T> takeRespelt() {
    Map<Long, T> taken = new LinkedHashMap<>(respelt);
    respelt.clear();
    return taken;
  }

  long count() {
    return count;
  }

  /** The last bad record, in words. */
  public String last() {
    return last;
  }

  /** Throws if they are too many beside so many good records. */
  public void requireWithinLimits(long written) {
    Optional<String> excess = options.limits().excess(new Counts(written, count));
    if (excess.isPresent()) {
      throw new FatalException(excess.get() + "; the last was a " + last);
    }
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
    if (!isOfStage()) {
      requireWithinLimits(written);
    }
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

  private void pass(Consumer<Lease<DeadLetter>> step) {
    try {
      if (letters != null) {
        step.accept(letters);
      }
    } catch (BadRecordException e) {
      throw new FatalException(
          "a dead letter was refused in turn (" + e.getMessage() + "), after a " + last, e);
    }
  }
}
