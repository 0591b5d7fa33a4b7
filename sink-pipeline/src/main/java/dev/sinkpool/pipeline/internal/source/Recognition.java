package dev.sinkpool.pipeline.internal.source;

import static dev.sinkpool.pipeline.internal.source.Listing.keyOf;
import static dev.sinkpool.pipeline.internal.source.Listing.nameOf;
import static java.util.Objects.requireNonNull;

import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.input.InputFile;
import dev.sinkpool.pipeline.internal.state.KnownFile;
import dev.sinkpool.pool.commits.Ranges;
import java.io.IOException;
import java.net.URI;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells, during one look at the directory, which shard a file is. The ledgers are asked only if the
 * state does not know a file.
 */
final class Recognition {
  private static final Logger log = LoggerFactory.getLogger(Recognition.class);

  /**
   * Release 1.0 numbered the shards of a rewritten file, and used each number again once it was
   * free.
   */
  private static final int MOST_GENERATIONS = 3;

  /** Two files hardly begin with so many equal bytes by chance. */
  private static final int TELLING_LENGTH = 1024;

  private final FileProofs proofs;
  private final Function<KnownFile, Instant> lastModified;
  private final Set<String> taken;
  private @Nullable Map<String, List<KnownFile>> notedByHead;
  private Map<Output, Map<String, Ranges>> unproven = Map.of();

  Recognition(
      List<KnownFile> ofState, FileProofs proofs, Function<KnownFile, Instant> lastModified) {
    this.proofs = proofs;
    this.lastModified = lastModified;
    this.taken =
        ofState.stream().map(KnownFile::shard).collect(Collectors.toCollection(HashSet::new));
  }

  /** What the file was, among the state's files that no other has claimed, or else to a ledger. */
  @Nullable KnownFile recognize(
      InputFile file, BasicFileAttributes attributes, Collection<KnownFile> unclaimed)
      throws IOException {
    KnownFile known = among(unclaimed, file, attributes);
    return known != null ? known : inLedgers(file, attributes);
  }

  /** It follows from the content, so that a second driver gives the same file the same name. */
  String newShard(InputFile file, String tailDigest) {
    String base = nameOf(file.uri()) + "#" + file.head() + "@" + tailDigest.substring(0, 8);
    noted(file).map(KnownFile::shard).filter(shard -> shard.startsWith(base)).forEach(taken::add);
    String shard = base;
    for (int generation = 2; !taken.add(shard); generation++) {
      shard = base + "#" + generation;
    }
    return shard;
  }

  /**
   * By name, so that the directory can move; by identity, so that the file can be renamed; or as
   * what rotating it has made.
   */
  private @Nullable KnownFile among(
      Collection<KnownFile> candidates, InputFile file, BasicFileAttributes attributes)
      throws IOException {
    KnownFile original = null;
    for (KnownFile known : candidates) {
      if (!known.head().equals(file.head()) && !known.head().equals(file.firstLine())) {
        continue;
      }
      boolean isSame =
          nameOf(URI.create(known.uri())).equals(nameOf(file.uri()))
              || isRenamed(known, file, attributes);
      boolean isRotated =
          !isSame
              && known.length() > 0
              && Rotation.mayHaveMade(file, known)
              && !Rotation.standsBeside(file, known);
      if ((isSame || isRotated) && known.tailDigest().equals(file.tailDigestAt(known.length()))) {
        if (isSame) {
          return known;
        }
        original = known;
      }
    }
    if (original != null) {
      log.info(
          "{} is a rotation of {}, so what was read of that is not read again",
          file.name(),
          nameOf(URI.create(original.uri())));
    }
    return original;
  }

  /**
   * A new file can get the identity of one that was removed, and begin like it. So one that has
   * been written to since the last look must be a log that has grown, by its name or by its length.
   */
  private boolean isRenamed(KnownFile known, InputFile file, BasicFileAttributes attributes) {
    return !known.key().isEmpty()
        && known.key().equals(keyOf(attributes))
        && (!attributes.lastModifiedTime().toInstant().isAfter(lastModified.apply(known))
            || Rotation.keepsNameOf(file, known)
            || (known.length() >= TELLING_LENGTH && attributes.size() > known.length()));
  }

  private @Nullable KnownFile inLedgers(InputFile file, BasicFileAttributes attributes)
      throws IOException {
    if (notedByHead == null) {
      notedByHead = proofs.noted().stream().collect(Collectors.groupingBy(KnownFile::head));
      unproven = proofs.unproven();
    }
    KnownFile known =
        among(
            noted(file)
                .filter(it -> !taken.contains(it.shard()))
                .sorted(Comparator.comparingLong(KnownFile::length).reversed())
                .toList(),
            file,
            attributes);
    for (int generation = 1; known == null && generation <= MOST_GENERATIONS; generation++) {
      String shard =
          nameOf(file.uri()) + "#" + file.firstLine() + (generation == 1 ? "" : "#" + generation);
      known = taken.contains(shard) ? null : proofs.adopted(file, shard, unproven);
    }
    return known != null && taken.add(known.shard()) ? known : null;
  }

  private Stream<KnownFile> noted(InputFile file) {
    return requireNonNull(notedByHead).getOrDefault(file.head(), List.of()).stream();
  }
}
