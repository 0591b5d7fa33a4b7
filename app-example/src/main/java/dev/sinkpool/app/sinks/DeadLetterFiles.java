package dev.sinkpool.app.sinks;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Text;
import dev.sinkpool.app.state.DurableFiles;
import dev.sinkpool.pool.DeadLetter;
import java.io.IOException;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A transport for dead letters. Each commit becomes one file, which appears whole or not at all.
 */
record DeadLetterFiles(URI directory) implements ConnectionFactory<DeadLetter> {
  private static final AtomicBoolean ANNOUNCED = new AtomicBoolean();
  private static final DateTimeFormatter STAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

  @Override
  public Connection<DeadLetter> open() {
    return new Writing(Path.of(directory));
  }

  /** The directory is made only when the first letter comes, so this looks at what exists of it. */
  @Override
  public void validate() {
    Path existing = Path.of(directory);
    while (!Files.exists(existing)) {
      existing = requireNonNull(existing.getParent());
    }
    if (!Files.isDirectory(existing) || !Files.isWritable(existing)) {
      throw new FatalException(existing + " is not a directory that can be written to");
    }
  }

  private static final class Writing implements Connection<DeadLetter> {
    private final Path directory;
    private final StringBuilder lines = new StringBuilder();
    private @Nullable Path draft;

    Writing(Path directory) {
      this.directory = directory;
    }

    @Override
    public void send(DeadLetter letter) {
      lines.append(letter.toJson()).append('\n');
    }

    @Override
    public void flush() {
      try {
        if (!lines.isEmpty()) {
          draft =
              draft != null
                  ? draft
                  : Files.createDirectories(directory).resolve("." + UUID.randomUUID() + ".tmp");
          Files.writeString(draft, lines, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
          lines.setLength(0);
        }
      } catch (IOException e) {
        throw failure(e);
      }
    }

    @Override
    public void commit() {
      flush();
      try {
        if (draft != null) {
          DurableFiles.publish(
              draft,
              directory.resolve(STAMP.format(Instant.now()) + "-" + UUID.randomUUID() + ".jsonl"));
          draft = null;
          if (!ANNOUNCED.getAndSet(true)) {
            LoggerFactory.getLogger(DeadLetterFiles.class)
                .warn("records were rejected; they and the reasons are in {}", directory);
          }
        }
      } catch (IOException e) {
        throw failure(e);
      }
    }

    @Override
    public long unflushedBytes() {
      return lines.length();
    }

    @Override
    public boolean isAlive() {
      return true;
    }

    @Override
    public void close() {
      try {
        if (draft != null) {
          Files.deleteIfExists(draft);
        }
      } catch (IOException e) {
        // A hidden draft is left behind, which nobody reads.
      }
    }

    /** A full disk can pass; missing rights will not. */
    private SinkException failure(IOException cause) {
      String message = "cannot write to " + directory + ": " + Text.reason(cause);
      return cause instanceof AccessDeniedException
          ? new FatalException(message, cause)
          : new TransientException(message, cause);
    }
  }
}
