package dev.sinkpool.pool.commits;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.JsonText;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * One sink's entries in its ledger, for the driver to read and change. Beside the ranges of a
 * shard, a ledger keeps a note on it: the proof of which records those positions stand for.
 *
 * <p>Changes take effect together, when the work that was given this object returns.
 */
public final class SinkLedger {
  /** What starts every note. Part of the ledger's stored format, like the scopes. */
  private static final String NOTE_VERSION = "1 ";

  private final Ledger ledger;
  private final String sink;
  private final Map<Key, UnaryOperator<String>> changes = new LinkedHashMap<>();
  private final Set<Key> removals = new LinkedHashSet<>();

  private record Key(String scope, String shard) {}

  SinkLedger(Ledger ledger, String sink) {
    this.ledger = ledger;
    this.sink = sink;
  }

  /** Does the work, and then makes its changes in the ledger's open transaction. */
  public static <V> V within(Ledger ledger, String sink, Function<SinkLedger, V> work) {
    SinkLedger entries = new SinkLedger(ledger, sink);
    V result = work.apply(entries);
    entries.apply();
    return result;
  }

  /** Where a sink's ranges of a stream are kept. */
  static String scope(String sink, String stream) {
    return JsonText.of(List.of(sink, stream));
  }

  private String noteScope(String stream) {
    return JsonText.of(List.of(sink, stream, "notes"));
  }

  /** The committed ranges of each shard that has any. */
  public Map<String, Ranges> committed(String stream) {
    Map<String, Ranges> shards = new TreeMap<>();
    ledger
        .entries(scope(sink, stream))
        .forEach((shard, value) -> shards.put(shard, Ranges.parse(value)));
    shards.values().removeIf(Ranges::isEmpty);
    return shards;
  }

  /** The position after the last that one shard has committed, or 0. */
  public long end(String stream, String shard) {
    return committed(stream).getOrDefault(shard, Ranges.NONE).end();
  }

  /** The note on each shard that has one. */
  public Map<String, String> notes(String stream) {
    Map<String, String> notes = new TreeMap<>();
    ledger
        .entries(noteScope(stream))
        .forEach(
            (shard, note) -> {
              if (!note.isEmpty()) {
                notes.put(shard, wordsOf(shard, note));
              }
            });
    return notes;
  }

  private static String wordsOf(String shard, String note) {
    if (!note.startsWith(NOTE_VERSION)) {
      throw new FatalException("the ledger's note on " + shard + " was written by a later release");
    }
    return note.substring(NOTE_VERSION.length());
  }

  /** Within a lease: the latest words of a note, which nobody can change before the commit. */
  public Optional<String> lockNote(String stream, String shard) {
    return ledger
        .lock(noteScope(stream), shard)
        .filter(note -> !note.isEmpty())
        .map(note -> wordsOf(shard, note));
  }

  /** Within a lease: replaces a note that exists, together with the records. */
  public void replaceNote(String stream, String shard, String note) {
    if (lockNote(stream, shard).isEmpty()) {
      throw new FatalException("the ledger's note on " + shard + " has been removed");
    }
    ledger.write(noteScope(stream), shard, NOTE_VERSION + note);
  }

  /** See {@link Ledger#generation}. */
  public String generation() {
    return ledger.generation();
  }

  /** See {@link Ledger#isTargetEmpty}. */
  public boolean isTargetEmpty() {
    return ledger.isTargetEmpty();
  }

  public void note(String stream, String shard, String note) {
    changes.put(new Key(noteScope(stream), shard), old -> NOTE_VERSION + note);
  }

  /** Enters positions whose records were committed under another name. */
  public void add(String stream, String shard, long from, long until) {
    changes.merge(
        new Key(scope(sink, stream), shard),
        old -> Ranges.parse(old).with(from, until).toString(),
        (first, second) -> old -> second.apply(first.apply(old)));
  }

  /** Takes a shard back to where nothing of it was committed. */
  public void reset(String stream, String shard) {
    changes.put(new Key(scope(sink, stream), shard), old -> "");
  }

  /** Removes a shard's ranges and its note. */
  public void remove(String stream, String shard) {
    removals.add(new Key(scope(sink, stream), shard));
    removals.add(new Key(noteScope(stream), shard));
  }

  private void apply() {
    changes.keySet().forEach(key -> ledger.read(key.scope(), key.shard()));
    changes.forEach(
        (key, change) ->
            ledger.write(
                key.scope(),
                key.shard(),
                change.apply(
                    ledger
                        .lock(key.scope(), key.shard())
                        .orElseThrow(
                            () ->
                                new TransientException("another writer removed " + key.shard())))));
    removals.forEach(key -> ledger.remove(key.scope(), key.shard()));
  }
}
