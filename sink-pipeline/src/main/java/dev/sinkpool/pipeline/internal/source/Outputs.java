package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pool.commits.Counts;
import java.io.IOException;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** The pipeline's sinks, written one after another, with a line of progress for each batch. */
public final class Outputs {
  private final List<Output> outputs;
  private final Consumer<String> console;
  private final AtomicLong batches = new AtomicLong();

  public Outputs(List<Output> outputs, Consumer<String> console) {
    this.outputs = outputs;
    this.console = console;
  }

  /** One sink's share of a batch. */
  interface Write {
    Counts to(Output output) throws IOException;
  }

  public boolean hasWritten() {
    return batches.get() > 0;
  }

  List<Output> all() {
    return outputs;
  }

  void writeBatch(Write write) throws IOException {
    long start = System.nanoTime();
    StringJoiner line = new StringJoiner(", ");

    for (Output output : outputs) {
      Counts totals = write.to(output);
      line.add(
          output.name()
              + " "
              + totals.written()
              + (totals.rejected() > 0 ? " (" + totals.rejected() + " rejected)" : ""));
    }
    say(
        "batch "
            + batches.incrementAndGet()
            + ": "
            + line
            + " in "
            + (System.nanoTime() - start) / 1_000_000
            + " ms");
  }

  void say(String line) {
    console.accept(line);
  }
}
