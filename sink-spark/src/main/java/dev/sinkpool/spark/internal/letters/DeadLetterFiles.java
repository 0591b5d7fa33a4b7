package dev.sinkpool.spark.internal.letters;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.spark.internal.files.HadoopFiles;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.security.AccessControlException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A transport for dead letters. Each commit becomes one file, which appears whole or not at all.
 *
 * @param hadoop settings beyond those that Spark was started with
 */
record DeadLetterFiles(URI directory, Map<String, Secret> hadoop)
    implements ConnectionFactory<DeadLetter> {
  private static final AtomicBoolean ANNOUNCED = new AtomicBoolean();
  private static final DateTimeFormatter STAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

  @Override
  public Connection<DeadLetter> open() {
    try {
      return new Writing(HadoopFiles.of(directory, hadoop));
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /** The directory is made only when the first letter comes, so this looks at what exists of it. */
  @Override
  public void validate() {
    try {
      FileSystem files = HadoopFiles.of(directory, hadoop);
      Path existing = new Path(directory);
      while (!files.exists(existing) && existing.getParent() != null) {
        existing = existing.getParent();
      }
      if (!files.getFileStatus(existing).isDirectory()
          || (isLocal() && !new File(existing.toUri()).canWrite())) {
        throw new FatalException(existing + " is not a directory that can be written to");
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private boolean isLocal() {
    return "file".equals(directory.getScheme());
  }

  /** A full disk can pass; missing rights will not. */
  private SinkException failure(IOException cause) {
    String message = "cannot write to " + this + ": " + Text.reason(cause);
    return cause instanceof AccessControlException
            || message.matches(".*(Permission denied|No FileSystem for scheme).*")
        ? new FatalException(message, cause)
        : new TransientException(message, cause);
  }

  @Override
  public String toString() {
    return isLocal()
        ? directory.getPath()
        : directory.getScheme()
            + "://"
            + requireNonNullElse(directory.getHost(), "")
            + directory.getPath();
  }

  private final class Writing implements Connection<DeadLetter> {
    private final FileSystem files;
    private final Path draft = HadoopFiles.draftIn(new Path(directory));
    private @Nullable FSDataOutputStream out;

    Writing(FileSystem files) {
      this.files = files;
    }

    @Override
    public void send(DeadLetter letter) {
      try {
        out = out != null ? out : HadoopFiles.createPrivate(files, draft);
        out.write((letter.toJson() + "\n").getBytes(UTF_8));
      } catch (IOException e) {
        validate(); // Another attempt would send the partition again, and meet the same mistake.
        throw failure(e);
      }
    }

    @Override
    public void flush() {}

    @Override
    public void commit() {
      if (out == null) {
        return;
      }
      try {
        HadoopFiles.publish(
            files,
            out,
            draft,
            new Path(
                draft.getParent(),
                STAMP.format(Instant.now()) + "-" + UUID.randomUUID() + ".jsonl"));
        out = null;
      } catch (IOException e) {
        throw failure(e);
      }
      if (!ANNOUNCED.getAndSet(true)) {
        LoggerFactory.getLogger(DeadLetterFiles.class)
            .warn("records were rejected; they and the reasons are in {}", DeadLetterFiles.this);
      }
    }

    @Override
    public boolean isAlive() {
      return true;
    }

    @Override
    public void close() {
      try {
        if (out != null) {
          out.close();
          files.delete(draft, false);
        }
      } catch (IOException e) {
        // A hidden draft is left behind, which nobody reads.
      }
    }
  }
}
