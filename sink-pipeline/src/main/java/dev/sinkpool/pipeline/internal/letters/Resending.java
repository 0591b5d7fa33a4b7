package dev.sinkpool.pipeline.internal.letters;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.input.Encoding;
import dev.sinkpool.pipeline.internal.input.JsonRecord;
import dev.sinkpool.pipeline.internal.input.Route;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.RejectLimits;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.Span;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sends one sink's dead letters again, file by file, in a way that can be killed at any point.
 *
 * <p>The letters that fail again go to a hidden file before the others commit. Only then is their
 * own file rewritten. An exactly-once sink commits a digest of the letters with them, so that a
 * later run which meets the same letters goes straight on to the rewriting.
 */
public final class Resending {
  private static final String STREAM = "dead-letters";
  private static final Pattern SPELT_BYTE = Pattern.compile("\\\\\\\\|\\\\x(\\p{XDigit}{2})");

  /** How release 1.1 stored a change event or a tombstone that the table had refused. */
  private static final String WRAPPED_CHANGE =
      "(?s)\\{\"original\":\".*\",\"row\":\\{.*},\"isDeletion\":(true|false)}";

  private final LetterFiles files;
  private final Output output;
  private final Encoding encoding;
  private final Consumer<String> console;
  private final Set<String> seen = new HashSet<>();
  private long delivered;
  private long failed;
  private long cutShort;

  public Resending(LetterFiles files, Output output, Encoding encoding, Consumer<String> console) {
    this.files = files;
    this.output = output;
    this.encoding = encoding;
    this.console = console;
  }

  /**
   * Sends all of the sink's letters.
   *
   * @param ownTable the table whose change events the sink has had, if that is known
   */
  public void run(@Nullable String ownTable) throws IOException {
    List<String> names = files.names();
    if (output.couldMixTables()) {
      requireOneTable(names, ownTable);
    }
    for (String name : output.isExactlyOnce() ? names : List.<String>of()) {
      setRepeatsAside(name);
    }
    for (String name : names) {
      resend(name);
    }
    console.accept(
        "sink "
            + output.name()
            + ": "
            + delivered
            + " delivered, "
            + failed
            + " rejected again, "
            + cutShort
            + " cut short");
  }

  private void requireOneTable(List<String> names, @Nullable String ownTable) throws IOException {
    Set<String> tables = new TreeSet<>(Stream.ofNullable(ownTable).toList());
    for (String name : names) {
      files.read(name).stream()
          .filter(this::isOurs)
          .forEach(letter -> Route.tableOf(recordOf(letter)).ifPresent(tables::add));
    }
    if (tables.size() > 1) {
      throw Route.mixing(output.name(), tables);
    }
  }

  /**
   * A batch that was retried has written its dead letters twice. But a later file of the same name
   * can have the same bad record in the same place, so no letter is thrown away.
   */
  private void setRepeatsAside(String name) throws IOException {
    List<DeadLetter> kept = new ArrayList<>();
    List<DeadLetter> repeats = new ArrayList<>();
    for (DeadLetter letter : files.read(name)) {
      boolean isRepeat =
          isOurs(letter) && !seen.add(Text.digest(letter.origin() + "\n" + letter.record()));
      (isRepeat ? repeats : kept).add(letter);
    }
    if (!repeats.isEmpty()) {
      String aside = "_" + digest(name, repeats) + ".repeats";
      files.replace(aside, repeats);
      files.replace(name, kept);
      console.accept(
          "sink "
              + output.name()
              + ": "
              + repeats.size()
              + " letters repeat an earlier one, as after a batch that was tried again, and are set aside in "
              + files.directory()
              + "/"
              + aside
              + "; if they are of another file with the same name, rename that to end in .jsonl and replay again");
    }
  }

  private static String digest(String name, List<DeadLetter> letters) {
    return Text.digest(name + letters.stream().map(DeadLetter::toJson).collect(joining("\n")));
  }

  private boolean isOurs(DeadLetter letter) {
    return letter.sink().equals(output.name());
  }

  private void resend(String name) throws IOException {
    List<DeadLetter> staying = new ArrayList<>();
    List<DeadLetter> going = new ArrayList<>();
    for (DeadLetter letter : files.read(name)) {
      boolean isCutShort = isOurs(letter) && JsonRecord.isCutShort(letter.reason());
      if (isCutShort) {
        cutShort++;
        console.accept(
            "sink "
                + output.name()
                + ": the letter of "
                + letter.origin()
                + " lacks part of its record; take that from the source");
      }
      (isOurs(letter) && !isCutShort ? going : staying).add(letter);
    }
    if (going.isEmpty()) {
      return;
    }
    String shard = digest(name, going);
    String failures = "." + shard + ".failed";
    output
        .client()
        .backoff()
        .retry(() -> send(going, new Span(STREAM, shard, 0, going.size()), failures));
    List<DeadLetter> again = files.read(failures);
    staying.addAll(again);
    files.replace(name, staying);
    output.sink().forget(STREAM, List.of(shard));
    files.replace(failures, List.of());
    failed += again.size();
    delivered += going.size() - again.size();
  }

  private boolean send(List<DeadLetter> letters, Span span, String failures) {
    // These were rejected before, so any number of them may be rejected again.
    Sink<Fields> sink =
        output.sink().withDeadLetters(Sink.of("rejected-again", new FailureFile(files, failures)));
    try (PooledLease<Fields> lease =
        SinkClient.of(sink).lease("letter ", LeaseOptions.of(sink).with(RejectLimits.NONE))) {
      if (!(sink.isExactlyOnce() && lease.fence(span).isReplay())) {
        files.replace(failures, List.of());
        for (int position = 0; position < letters.size(); position++) {
          JsonRecord record = recordOf(letters.get(position));
          if (output.envelope().skips(record)) {
            continue;
          }
          Fields fields;
          try {
            fields = output.open(record);
          } catch (BadRecordException e) {
            lease.reject(record, position, e);
            continue;
          }
          lease.send(fields, position);
        }
      }
      lease.commit();
      return true;
    } catch (IOException e) {
      throw new TransientException(Text.reason(e), e);
    }
  }

  private JsonRecord recordOf(DeadLetter letter) {
    boolean isKeyed = output.envelope().takesKeysOfMessages();
    String[] originAndKey =
        isKeyed
            ? letter.origin().split(JsonRecord.UNDER_THE_KEY, 2)
            : new String[] {letter.origin()};
    String origin = originAndKey[0];
    boolean wasUndecoded =
        letter.reason().contains("UTF-8") || letter.reason().contains("source.encoding");
    JsonRecord record =
        recordOf(
            wasUndecoded ? bytesOf(letter.record()) : letter.record().getBytes(UTF_8),
            wasUndecoded ? encoding : Encoding.UTF_8,
            origin);
    if (output.envelope().deletes()
        && letter.record().matches(WRAPPED_CHANGE)
        && record.fields().get("original") instanceof String event) {
      record = recordOf(event.getBytes(UTF_8), Encoding.UTF_8, origin);
    }
    if (origin.endsWith(JsonRecord.OF_A_TOMBSTONE)) {
      return record.asKey();
    }
    // A letter of release 1.1 lacks its key, and gets an empty one, so that none is made up.
    return isKeyed
        ? record.under(
            originAndKey.length > 1 ? originAndKey[1].getBytes(UTF_8) : new byte[0], Encoding.UTF_8)
        : record;
  }

  private static JsonRecord recordOf(byte[] text, Encoding encoding, String origin) {
    return JsonRecord.of(text, encoding, index -> origin, 0, 0).ofSeveralLines();
  }

  /** The bytes that a dead letter spells as {@code \xFF}, among its text. */
  private static byte[] bytesOf(String spelt) {
    String byteForByte = new String(spelt.getBytes(UTF_8), ISO_8859_1);
    return SPELT_BYTE
        .matcher(byteForByte)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    found.group(1) == null
                        ? found.group()
                        : Character.toString(Integer.parseInt(found.group(1), 16))))
        .getBytes(ISO_8859_1);
  }
}
