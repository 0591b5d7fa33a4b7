package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.pipeline.internal.PipelineSettings;
import dev.sinkpool.pipeline.internal.state.StateDirectory;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/** JSON Lines from a directory or a file: what is there, what arrives, and what is appended. */
final class FilesSource implements Source {
  private final Path path;
  private final String name;
  private final Path stateDirectory;
  private final int maxRecordSize;
  private final int maxBatchSize;
  private final Duration settleTime;
  private final Adoption adoption;

  FilesSource(ConfigBlock block, PipelineSettings settings) {
    path = block.path("path");
    name = block.has("name") ? block.text("name") : "files";
    stateDirectory = settings.stateDirectory();
    maxRecordSize = SourceLimits.size(block, "max-record-size");
    maxBatchSize = SourceLimits.size(block, "max-batch-size");
    settleTime = SourceLimits.duration(block, "settle-time");
    adoption = Adoption.from(block);
    if (!Files.exists(path)) {
      throw block.invalid("path", "there is no " + path);
    }
    if (path.equals(stateDirectory) || settings.deadLetterDirectory().equals(Optional.of(path))) {
      throw block.invalid("path", "it must differ from state-dir and dead-letter-dir");
    }
  }

  @Override
  public boolean canReplay() {
    return true;
  }

  @Override
  public String check() throws IOException {
    if (!Files.isReadable(path)) {
      throw new AccessDeniedException(path.toString());
    }
    return "files in " + path;
  }

  @Override
  public Feed open(JavaStreamingContext spark, Outputs outputs, boolean once) throws IOException {

    var planner =
        new FileBatches(name, maxRecordSize, maxBatchSize, once ? Duration.ZERO : settleTime);
    return StateDirectory.open(
        stateDirectory,
        state -> {
          Progress progress =
              new Progress(
                  state, name, path.toUri().toString().replaceFirst("/$", ""), outputs.all());
          FileProofs proofs = new FileProofs(progress, adoption);
          return new FilesFeed(
              spark,
              outputs,
              state,
              new Inbox(path, state, proofs, maxRecordSize),
              proofs,
              planner,
              progress,
              once);
        });
  }
}
