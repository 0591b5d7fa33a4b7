package dev.sinkpool.pipeline.internal.source;

import static dev.sinkpool.pipeline.internal.source.Listing.keyOf;
import static dev.sinkpool.pipeline.internal.source.Listing.stampOf;
import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.support.Text;
import dev.sinkpool.pipeline.internal.input.InputFile;
import dev.sinkpool.pipeline.internal.input.InputFormat;
import dev.sinkpool.pipeline.internal.state.KnownFile;
import dev.sinkpool.pipeline.internal.state.StateDirectory;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The files of the source's directory, each under a shard name that it keeps while it grows, is
 * renamed, or is rotated. A file that is rewritten is a new file, and gets a new name.
 */
final class Inbox {
  private static final Logger log = LoggerFactory.getLogger(Inbox.class);

  private final Listing listing;
  private final StateDirectory state;
  private final FileProofs proofs;
  private final InputFormat format;
  private final Consumer<String> console;
  private final Copies copies;
  private Map<Path, Damage> damaged = Map.of();
  private Map<Path, Entry> entries = Map.of();
  private Set<String> missedOnce = Set.of();

  /** When each shard's file was last written to, as far as this run has seen. */
  private final Map<String, Instant> modified = new HashMap<>();

  private final Instant savedAt;
  private @Nullable List<String> unread;

  /**
   * A file as it was at the last look.
   *
   * @param proven how much of it is known to be what its shard held before
   * @param stamp changes whenever the file does
   */
  record Entry(
      InputFile file,
      KnownFile known,
      long proven,
      InputFile.End end,
      Instant modified,
      String stamp) {}

  private record Damage(String stamp, String words) {}

  Inbox(
      Listing listing,
      StateDirectory state,
      FileProofs proofs,
      InputFormat format,
      Consumer<String> console)
      throws IOException {
    this.savedAt = state.savedAt();
    this.proofs = proofs;
    this.listing = listing;
    this.state = state;
    this.format = format;
    this.console = console;
    this.copies = new Copies(format.maxRecordSize());
  }

  /**
   * Looks at the directory, updates the state's list without saving it, and returns the files in
   * the order in which they were first seen, and then by name.
   */
  List<Entry> scan() throws IOException {
    Map<Path, BasicFileAttributes> listed = listing.list();
    if (unread == null) {
      unread =
          listing.unreadDirectories().stream()
              .map(
                  directory ->
                      directory
                          + " is a directory, whose files are not read; give it a pipeline of its own, move them up, or begin its name with _")
              .toList();
      unread.forEach(console);
    }
    Map<String, KnownFile> unclaimed = new LinkedHashMap<>();
    state.files().forEach(known -> unclaimed.put(known.shard(), known));
    copies.keepOnly(
        listed.values().stream().map(Listing::stampOf).collect(Collectors.toSet()),
        unclaimed.keySet());
    Map<Path, Entry> found = new TreeMap<>();
    Map<Path, Damage> stillDamaged = new TreeMap<>(damaged);
    stillDamaged
        .entrySet()
        .removeIf(
            known ->
                !listed.containsKey(known.getKey())
                    || !stampOf(listed.get(known.getKey())).equals(known.getValue().stamp()));
    damaged = stillDamaged;
    listed.forEach(
        (file, attributes) -> {
          Entry entry = entries.get(file);
          if (entry != null && entry.stamp().equals(stampOf(attributes))) {
            found.put(file, entry);
            unclaimed.remove(entry.known().shard());
          }
        });
    // A renamed file claims its shard first; a new file may stand under its old name.
    Set<String> knownKeys =
        unclaimed.values().stream().map(KnownFile::key).collect(Collectors.toSet());
    var recognition =
        new Recognition(
            state.files(), proofs, known -> modified.getOrDefault(known.shard(), savedAt));
    List<Entry> changed = new ArrayList<>();
    boolean isSteady = true;
    for (Path file :
        listed.keySet().stream()
            .filter(it -> !found.containsKey(it) && !damaged.containsKey(it))
            .sorted(
                Comparator.comparing(
                    it -> !knownKeys.contains(keyOf(requireNonNull(listed.get(it))))))
            .toList()) {
      BasicFileAttributes attributes = requireNonNull(listed.get(file));
      try {
        InputFile input = InputFile.at(file, format.encoding());
        if (copies.isCopy(input, stampOf(attributes), found.values())) {
          continue;
        }
        Entry entry = inspect(input, attributes, unclaimed, recognition);
        found.put(file, entry);
        changed.add(entry);
        if (entry.end().isDamaged()) {
          leaveAside(
              file,
              entry.stamp(),
              "has a damaged element after byte "
                  + entry.end().offset()
                  + ", beyond which it cannot be read; mend it");
        }
      } catch (NoSuchFileException justGone) {
        isSteady = false; // The next look will tell where it has gone.
      } catch (InputFile.Unreadable e) {
        leaveAside(file, stampOf(attributes), Text.reason(e));
      } catch (ZipException e) {
        leaveAside(
            file,
            stampOf(attributes),
            "is a damaged gzip file (" + Text.reason(e) + "); replace or remove it");
      }
    }
    if (isSteady) {
      noteRewritten(unclaimed.values(), found.values());
    }
    proofs.reconcile(changed);
    entries = found;
    remember(unclaimed, isSteady);
    found.values().forEach(entry -> modified.put(entry.known().shard(), entry.modified()));
    modified
        .keySet()
        .retainAll(state.files().stream().map(KnownFile::shard).collect(Collectors.toSet()));
    return found.values().stream()
        .sorted(Comparator.comparing(Entry::known, seniority(List.of())))
        .toList();
  }

  /** A file is rewritten if another has its name, and no rotation of it has turned up. */
  private void noteRewritten(Collection<KnownFile> gone, Collection<Entry> found) {
    for (KnownFile former : gone) {
      for (Entry entry : found) {
        if (former.length() > 0
            && former.uri().equals(entry.known().uri())
            && !missedOnce.contains(former.shard())) {
          proofs.requireNoGapIn(former, entry.file());
          log.warn("{} was rewritten, so it is read again from its start", entry.file().name());
        }
      }
    }
  }

  private void leaveAside(Path file, String stamp, String how) {
    damaged.put(file, new Damage(stamp, file + " " + how));
    console.accept(file + " " + how);
  }

  /** What is wrong with each file that cannot be read. The others are read all the same. */
  List<String> damage() {
    return Stream.concat(
            damaged.values().stream().map(Damage::words), requireNonNull(unread).stream())
        .toList();
  }

  /**
   * One listing can miss a file that is being renamed, so it takes two steady looks to forget one.
   */
  private void remember(Map<String, KnownFile> missing, boolean isSteady) {
    Comparator<KnownFile> seniority = seniority(missing.values());
    Set<String> unreadable =
        damaged.keySet().stream().map(file -> file.toUri().toString()).collect(Collectors.toSet());
    missing
        .values()
        .removeIf(
            known ->
                isSteady
                    && missedOnce.contains(known.shard())
                    && !unreadable.contains(known.uri()));
    missedOnce = isSteady ? Set.copyOf(missing.keySet()) : Set.of();
    List<KnownFile> files =
        Stream.concat(entries.values().stream().map(Entry::known), missing.values().stream())
            .sorted(seniority)
            .toList();
    state.setFiles(files);
  }

  /**
   * The state's own order, so that the rest of a rotated file stays ahead of its successor. A file
   * that is mended takes the place of the one that it replaces.
   */
  private Comparator<KnownFile> seniority(Collection<KnownFile> gone) {
    Map<String, Integer> byShard = new HashMap<>();
    state.files().forEach(known -> byShard.put(known.shard(), byShard.size()));
    Map<String, Integer> byUri = new HashMap<>();
    gone.forEach(known -> byUri.put(known.uri(), requireNonNull(byShard.get(known.shard()))));
    return Comparator.comparingInt(
        known ->
            byShard.getOrDefault(
                known.shard(), byUri.getOrDefault(known.uri(), Integer.MAX_VALUE)));
  }

  private Entry inspect(
      InputFile file,
      BasicFileAttributes attributes,
      Map<String, KnownFile> unclaimed,
      Recognition recognition)
      throws IOException {
    String key = keyOf(attributes);
    KnownFile before = recognition.recognize(file, attributes, unclaimed.values());

    InputFile.End end = file.endAfter(before == null ? 0 : before.length(), format.maxRecordSize());
    if (before == null) {
      file.otherFormat(format.maxRecordSize()).ifPresent(console);
    }
    String tailDigest = file.tailDigestAt(end.offset());
    // Each of those reads opens the name anew, and a rotation may have come between them.
    file.requireStillThere(
        before == null ? end.offset() : before.length(),
        before == null ? tailDigest : before.tailDigest());
    String shard = before != null ? before.shard() : recognition.newShard(file, tailDigest);
    if (before == null) {
      copies
          .longerOriginal(file, end.offset(), unclaimed.values())
          .ifPresent(original -> proofs.inherit(original.shard(), shard, end.offset()));
    } else if (end.offset() > before.length() && before.length() > 0) {
      copies.noteStart(before);
    }
    unclaimed.remove(shard);
    KnownFile known =
        new KnownFile(shard, file.uri().toString(), key, file.head(), end.offset(), tailDigest);
    return new Entry(
        file,
        known,
        before == null ? 0 : before.length(),
        end,
        attributes.lastModifiedTime().toInstant(),
        stampOf(attributes));
  }
}
