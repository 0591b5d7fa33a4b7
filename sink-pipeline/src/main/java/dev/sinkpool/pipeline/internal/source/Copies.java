package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.pipeline.internal.input.InputFile;
import dev.sinkpool.pipeline.internal.state.KnownFile;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The files that hold nothing but the start of another, as one does while it is being made by
 * rotating that. They are not read while the other is there.
 */
final class Copies {
  private static final Logger log = LoggerFactory.getLogger(Copies.class);

  private final int maxRecordSize;

  /** The stamps of each copy, and of its original. */
  private final Map<String, String> stamps = new HashMap<>();

  /** By shard, a start of its file that a copy which is being made will hold too. */
  private final Map<String, KnownFile> copied = new HashMap<>();

  Copies(int maxRecordSize) {
    this.maxRecordSize = maxRecordSize;
  }

  /** Takes a file as it was at the look before it grew, or as far as a copy was seen to hold it. */
  void noteStart(KnownFile start) {
    copied.put(start.shard(), start);
  }

  void keepOnly(Set<String> stampsOfFiles, Set<String> shards) {
    stamps.keySet().retainAll(stampsOfFiles);
    copied.keySet().retainAll(shards);
  }

  /**
   * Whether the file is a copy of one of the others. It throws if that one has gone since it was
   * listed.
   */
  boolean isCopy(InputFile file, String stamp, Collection<Inbox.Entry> others) throws IOException {
    if (stamps.containsKey(stamp)
        && others.stream().anyMatch(other -> other.stamp().equals(stamps.get(stamp)))) {
      return true;
    }
    for (Inbox.Entry other : others) {
      KnownFile known = other.known();
      if (Rotation.mayHaveMade(file, known)) {
        long length = file.endAfter(0, maxRecordSize).offset();
        String tailDigest = file.tailDigestAt(length);
        if (other.file().isStillThere(length, tailDigest)) {
          log.info("{} is a copy of {}, so it is not read", file.name(), other.file().name());
          stamps.put(stamp, other.stamp());
          noteStart(known.upTo(length, tailDigest));
          return true;
        }
        other.file().requireStillThere(known.length(), known.tailDigest());
      }
    }
    return false;
  }

  /**
   * The file, among those that are gone, of which this one is a shorter copy. A log can grow, and
   * be read, between its copy and its truncation.
   */
  Optional<KnownFile> longerOriginal(InputFile file, long length, Collection<KnownFile> gone) {
    return gone.stream()
        .filter(known -> known.length() > length && Rotation.mayHaveMade(file, known))
        .filter(
            known -> {
              KnownFile start = copied.get(known.shard());
              return start != null && file.isStillThere(start.length(), start.tailDigest());
            })
        .findFirst();
  }
}
