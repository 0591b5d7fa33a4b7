package dev.sinkpool.app;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Release;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.app.demo.Demo;
import dev.sinkpool.app.job.Rehearsal;
import dev.sinkpool.app.patterns.Ladder;
import dev.sinkpool.app.pipeline.PipelineModule;
import dev.sinkpool.pipeline.Stop;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.spark.SparkException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;

/** The command line. */
@Command(
    name = "sinkpool",
    description = "Gets records out of Spark Streaming into databases and servers.",
    synopsisSubcommandLabel = "COMMAND",
    exitCodeListHeading = "Exit status:%n",
    exitCodeList = {
      "0:Every record was delivered, or is a dead letter.",
      "1:Delivery failed.",
      "2:Bad usage or configuration."
    })
public final class Main {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  private Main() {}

  public static void main(String[] args) {
    System.exit(execute(args));
  }

  static int execute(String... args) {
    return commandLine().execute(args);
  }

  static CommandLine commandLine() {
    CommandLine line = new CommandLine(new Main());
    line.getCommandSpec().version("sinkpool " + Release.version());
    return line.setExpandAtFiles(false)
        .setExecutionExceptionHandler((failure, command, parsed) -> report(failure));
  }

  // begin needs: pipeline
  @Command(description = "Run a pipeline.")
  int run(
      @Parameters(paramLabel = "FILE", description = "The pipeline.") Path file,
      @Option(names = "--once", description = "Deliver what the source holds now, then exit.")
          boolean once)
      throws IOException, InterruptedException {
    PipelineModule.load(file).run(once, Stop.onSignals(), System.out);
    return 0;
  }

  @Command(description = "Validate a pipeline and try each sink. Writes nothing.")
  int check(@Parameters(paramLabel = "FILE", description = "The pipeline.") Path file) {
    return PipelineModule.load(file).check(System.out) ? 0 : 1;
  }

  @Command(
      description =
          "Show what each sink has, what waits for it, and its dead letters. Writes nothing.")
  int status(
      @Parameters(paramLabel = "FILE", description = "The pipeline.") Path file,
      @Option(names = "--json", description = "Print JSON.") boolean json)
      throws IOException {
    System.out.println(PipelineModule.load(file).status(json));
    return 0;
  }

  @Command(description = "Send dead letters again to the sinks that rejected them.")
  int replay(
      @Parameters(paramLabel = "FILE", description = "The pipeline.") Path file,
      @Option(names = "--sink", paramLabel = "NAME", description = "Only those of this sink.")
          @Nullable String sink,
      @Option(names = "--force", description = "Even if they may replace newer rows.")
          boolean force)
      throws IOException {
    PipelineModule.load(file).replay(sink, force, System.out);
    return 0;
  }

  // end needs: pipeline

  // begin needs: pipeline jdbc|tcp
  @Command(description = "Stream generated events to embedded servers, and read them back.")
  int demo(
      @Option(
              names = "--records",
              paramLabel = "N",
              defaultValue = "200000",
              description = "How many; ${DEFAULT-VALUE} by default.")
          int records,
      @Option(
              names = "--watch",
              description = "Keep streaming, with metrics on port 9464, and now and then a fault.")
          boolean watch)
      throws Exception {
    Require.atLeast("--records", records, 1);
    EmbeddedServers.require();
    return new Demo(System.out, Stop.onSignals()).run(records, watch) ? 0 : 1;
  }

  // end needs: pipeline jdbc|tcp

  // begin needs: jdbc
  @Command(description = "Compare the ways to hold connections, on embedded PostgreSQL.")
  int patterns() throws IOException {
    EmbeddedServers.require();
    Ladder.climb(System.out);
    return 0;
  }

  // end needs: jdbc

  // begin needs: jdbc tcp
  @Command(description = "Run OrdersJob, a job written by hand, between embedded servers.")
  int job() throws IOException, InterruptedException {
    EmbeddedServers.require();
    return Rehearsal.run(System.out) ? 0 : 1;
  }

  // end needs: jdbc tcp

  /** One sentence. Only what nobody foresaw gets a stack trace. */
  private static int report(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof InvalidSettingException
          || cause instanceof SinkException
          || cause instanceof IOException) {
        System.err.println(
            "sinkpool: "
                + Text.reason(cause)
                + (cause instanceof BadRecordException
                    ? " (dead-letter-dir would set such records aside)"
                    : ""));
        return cause instanceof InvalidSettingException ? 2 : 1;
      }
    }
    if (failure instanceof SparkException) {
      String reason = String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
      System.err.println("sinkpool: Spark failed: " + reason + " (SINKPOOL_LOG=info shows more)");
      return reason.startsWith("Could not parse Master URL") ? 2 : 1;
    }
    failure.printStackTrace(System.err);
    return 1;
  }
}
