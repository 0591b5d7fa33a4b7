package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.pipeline.internal.Backlog;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.PipelineSettings;
import dev.sinkpool.pipeline.internal.input.InputFormat;
import dev.sinkpool.pipeline.internal.input.SourceLimits;
import dev.sinkpool.pipeline.internal.state.StateDirectory;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/** JSON from a directory or a file: what is there, what arrives, and what is appended. */
final class FilesSource implements Source {
  private final Path path;
  private final String name;
  private final Path stateDirectory;
  private final InputFormat format;
  private final int maxBatchSize;
  private final Duration settleTime;
  private final Adoption adoption;
  private final Listing listing;

  FilesSource(ConfigBlock block, PipelineSettings settings, InputFormat format) {
    path = block.path("path");
    name = block.has("name") ? block.text("name") : "files";
    stateDirectory = settings.stateDirectory();
    this.format = format;
    maxBatchSize = SourceLimits.size(block, "max-batch-size");
    settleTime = SourceLimits.duration(block, "settle-time");
    adoption = Adoption.from(block);
    listing =
        new Listing(
            path,
            Stream.concat(Stream.of(stateDirectory), settings.deadLetterDirectory().stream())
                .collect(Collectors.toSet()));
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
    List<String> problems = new ArrayList<>();
    StateDirectory state = StateDirectory.glance(stateDirectory);
    state.setFiles(List.of());
    glance(state, problems::add);
    if (!problems.isEmpty()) {
      throw new IOException(String.join("; ", problems));
    }
    return "files in " + path;
  }

  @Override
  public Function<Output, Backlog> status() throws IOException {
    StateDirectory state = StateDirectory.glance(stateDirectory);
    List<Inbox.Entry> files = glance(state, problem -> {});
    return output -> FilesFeed.backlog(files, new Progress(state, name, "", List.of()), output);
  }

  /** Without sinks, no ledger is asked. */
  private List<Inbox.Entry> glance(StateDirectory state, Consumer<String> problems)
      throws IOException {
    return new Inbox(
            listing,
            state,
            new FileProofs(new Progress(state, name, "", List.of()), Adoption.IGNORE),
            format,
            problems)
        .scan();
  }

  @Override
  public Feed open(JavaStreamingContext spark, Outputs outputs, boolean once) throws IOException {

    var planner =
        new FileBatches(
            name, format.maxRecordSize(), maxBatchSize, once ? Duration.ZERO : settleTime);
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
              new Inbox(listing, state, proofs, format, outputs::say),
              proofs,
              planner,
              progress,
              once);
        });
  }
}
