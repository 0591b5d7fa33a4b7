package dev.sinkpool.app.source;

import dev.sinkpool.app.sinks.Output;
import dev.sinkpool.spark.Totals;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.StringJoiner;

/** The pipeline's sinks, written one after another, with a line of progress for each batch. */
public final class Outputs {
  private final List<Output> outputs;
  private final PrintStream console;
  private long batches;

  public Outputs(List<Output> outputs, PrintStream console) {
    this.outputs = outputs;
    this.console = console;
  }

  /** One sink's share of a batch. */
  interface Write {
    Totals to(Output output) throws IOException;
  }

  List<Output> all() {
    return outputs;
  }

  void writeBatch(Write write) throws IOException {
    long start = System.nanoTime();
    StringJoiner line = new StringJoiner(", ");
    for (Output output : outputs) {
      Totals totals = write.to(output);
      line.add(
          output.name()
              + " "
              + totals.written()
              + (totals.rejected() > 0 ? " (" + totals.rejected() + " rejected)" : ""));
    }
    console.println(
        "batch "
            + ++batches
            + ": "
            + line
            + " in "
            + (System.nanoTime() - start) / 1_000_000
            + " ms");
  }
}
