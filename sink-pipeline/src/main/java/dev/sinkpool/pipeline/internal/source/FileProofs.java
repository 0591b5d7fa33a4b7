package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.input.InputFile;
import dev.sinkpool.pipeline.internal.state.KnownFile;
import dev.sinkpool.pool.commits.Ranges;
import dev.sinkpool.pool.commits.SinkLedger;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the ledgers' positions tied to the content of files. Before a sink gets any of a file, its
 * ledger notes digests of that content. A position counts only while the file still has them.
 */
final class FileProofs {
  private final Progress progress;
  private final Adoption adoption;

  FileProofs(Progress progress, Adoption adoption) {
    this.progress = progress;
    this.adoption = adoption;
  }

  /** The files that the ledgers know, for telling those that the state does not. */
  List<KnownFile> noted() {
    List<KnownFile> noted = new ArrayList<>();
    for (Output output : progress.exactlyOnce()) {
      for (String stream :
          new LinkedHashSet<>(List.of(progress.stream(output), progress.formerStream(output)))) {
        withLedger(output, ledger -> ledger.notes(stream))
            .forEach((shard, note) -> noted.add(KnownFile.ofNote(shard, note)));
      }
    }
    return noted;
  }

  /** Entries of release 1.0, which are named after a file and its first line. */
  Map<Output, Map<String, Ranges>> unproven() {
    Map<Output, Map<String, Ranges>> entries = new LinkedHashMap<>();
    if (adoption != Adoption.IGNORE) {
      progress
          .exactlyOnce()
          .forEach(
              output ->
                  entries.put(
                      output, withLedger(output, ledger -> ledger.committed(progress.source()))));
    }
    return entries;
  }

  /**
   * The file as such an entry would have it, if there is one that fits and the user vouches for it.
   */
  @Nullable KnownFile adopted(
      InputFile file, String shard, Map<Output, Map<String, Ranges>> unproven) throws IOException {
    long length = 0;
    for (var entries : unproven.entrySet()) {
      long end = entries.getValue().getOrDefault(shard, Ranges.NONE).end();
      if (end > 0 && file.endsALineAt(end) && adoption.adopts(entries.getKey(), file.name(), end)) {
        length = Math.max(length, end);
      }
    }
    return length == 0
        ? null
        : new KnownFile(
            shard, file.uri().toString(), "", file.head(), length, file.tailDigestAt(length));
  }

  /**
   * Brings the sinks' positions in files that are new or have changed into line with their ledgers.
   */
  void reconcile(List<Inbox.Entry> files) {
    for (Output output : files.isEmpty() ? List.<Output>of() : progress.exactlyOnce()) {
      withLedger(output, ledger -> new Reconciliation(output, ledger).positions(files))
          .forEach((shard, position) -> progress.skipTo(output, shard, position));
    }
  }

  /**
   * Ranges commit side by side, so records after a bad line may have arrived. Mending that line
   * makes a new file, which would bring them again.
   */
  void requireNoGapIn(KnownFile former, InputFile rewritten) {
    for (Output output : progress.exactlyOnce()) {
      Ranges held =
          withLedger(output, ledger -> ledger.committed(progress.formerStream(output)))
              .getOrDefault(former.shard(), Ranges.NONE);
      long gap = held.firstGap(progress.positionOf(output, former.shard()).orElse(0));
      if (gap < held.end()) {
        throw new FatalException(
            rewritten.name()
                + " was changed, but sink "
                + output.name()
                + " already has some of its records after the undelivered ones at byte "
                + gap
                + ". Undo the change, and set dead-letter-dir or change the target; or rename the file, to deliver all of it again");
      }
    }
  }

  /**
   * Counts as delivered in a copy what is delivered of its original. The next {@link #reconcile}
   * enters it in the ledgers.
   */
  void inherit(String original, String copy, long lengthOfCopy) {
    progress.copy(original, copy, lengthOfCopy);
  }

  /** Notes the files as they are now. */
  void note(Output output, Collection<KnownFile> files) {
    if (output.isExactlyOnce()) {
      withLedger(
          output,
          ledger -> {
            Map<String, String> notes = ledger.notes(progress.stream(output));
            files.stream()
                .filter(file -> !file.note().equals(notes.get(file.shard())))
                .forEach(file -> ledger.note(progress.stream(output), file.shard(), file.note()));
            return true;
          });
    }
  }

  private static <V> V withLedger(Output output, Function<SinkLedger, V> work) {
    return output.client().withLedger(work);
  }

  /** What a ledger holds under one name of the source. */
  private record Entries(Map<String, Ranges> committed, Map<String, String> notes) {
    Entries(SinkLedger ledger, String stream) {
      this(ledger.committed(stream), ledger.notes(stream));
    }

    Ranges held(Inbox.Entry file) {
      return committed.getOrDefault(file.known().shard(), Ranges.NONE);
    }

    /** Whether the file has the content for which those ranges were committed. */
    boolean areOf(Inbox.Entry file) {
      String note = notes.get(file.known().shard());
      if (note == null) {
        return held(file).end() <= file.proven();
      }
      KnownFile noted = KnownFile.ofNote(file.known().shard(), note);
      return noted.tailDigest().equals(file.known().tailDigest())
          || file.file().isStillThere(noted.length(), noted.tailDigest())
          || held(file).end() <= file.proven();
    }
  }

  private final class Reconciliation {
    private final Output output;
    private final SinkLedger ledger;
    private final String stream;
    private final Entries current;
    private final Entries former;
    private final Entries released;

    Reconciliation(Output output, SinkLedger ledger) {
      this.output = output;
      this.ledger = ledger;
      this.stream = progress.stream(output);
      this.current = new Entries(ledger, stream);
      this.former =
          stream.equals(progress.formerStream(output))
              ? current
              : new Entries(ledger, progress.formerStream(output));
      this.released = new Entries(ledger.committed(progress.source()), Map.of());
    }

    Map<String, Long> positions(List<Inbox.Entry> files) {
      Map<String, Long> positions = new HashMap<>();
      for (Inbox.Entry file : files) {
        if (!current.areOf(file)) {
          throw new FatalException(
              "sink "
                  + output.name()
                  + ": its ledger holds "
                  + file.file().name()
                  + " with other content. If another pipeline reads the same path, give one of the sources another name;"
                  + " if this state directory is an older copy, remove it");
        }
        Ranges held = current.held(file).isEmpty() ? carryOver(file) : current.held(file);
        long inState = progress.positionOf(output, file.known().shard()).orElse(0);
        positions.put(file.known().shard(), held.firstGap(inState));
      }
      return positions;
    }

    /**
     * Enters what was delivered under another name of the source. Only release 1.0's entry goes: a
     * copy may use the other.
     */
    private Ranges carryOver(Inbox.Entry file) {
      String shard = file.known().shard();
      Ranges held = former.areOf(file) ? former.held(file) : Ranges.NONE;
      if (!released.held(file).isEmpty() && released.areOf(file)) {
        for (Ranges.Range range : released.held(file).ranges()) {
          held = held.with(range.from(), range.until());
        }
        ledger.remove(progress.source(), shard);
      }
      OptionalLong inState = progress.positionOf(output, shard);
      held = held.with(0, inState.orElse(0));
      held.ranges().forEach(range -> ledger.add(stream, shard, range.from(), range.until()));
      if (!held.isEmpty() || inState.isPresent()) {
        ledger.note(stream, shard, file.known().note());
      }
      return held;
    }
  }
}
