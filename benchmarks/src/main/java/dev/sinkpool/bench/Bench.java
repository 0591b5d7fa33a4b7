package dev.sinkpool.bench;

import dev.sinkpool.pool.Pools;
import dev.sinkpool.servers.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * {@code bin/bench [--quick] [CASE...]}: runs the cases, prints a table, and writes the results.
 */
public final class Bench {
  private final boolean quick;
  private final Set<String> chosen;
  private final Path root;
  private final List<Result> results = new ArrayList<>();
  private final Set<String> known = new LinkedHashSet<>();

  private Bench(Path root, List<String> arguments) {
    this.root = root;
    this.quick = arguments.contains("--quick");
    this.chosen =
        arguments.stream()
            .filter(argument -> !argument.equals("--quick"))
            .collect(Collectors.toSet());
  }

  /** Takes the checkout's root, which the script supplies, and then the user's arguments. */
  public static void main(String[] args) throws Exception {
    Bench bench = new Bench(Path.of(args[0]), List.of(args).subList(1, args.length));
    System.out.println(Result.HEADING);
    PostgresCases.run(bench);
    DataFrameCases.run(bench);
    ColdCase.run(bench);
    ReloadCases.run(bench);
    SyncCases.run(bench);
    JsonCases.run(bench);
    MySqlCases.run(bench);
    TcpCases.run(bench);
    HttpCase.run(bench);
    HBaseCase.run(bench);
    BorrowCost.run(bench);
    Growth.run(bench);
    System.exit(bench.finish());
  }

  private int finish() throws IOException {
    if (!known.containsAll(chosen)) {
      System.err.println(
          "usage: bin/bench [--quick] [CASE...]; the cases are " + String.join(" ", known));
      return 2;
    }
    Path target = root.resolve("benchmarks/target");
    Files.writeString(target.resolve("results.tsv"), Result.asTsv(results));
    Files.writeString(target.resolve("results.svg"), Chart.asSvg(results));
    System.out.println("\nwrote results.tsv and results.svg to " + target);
    return 0;
  }

  boolean wants(String... cases) {
    known.addAll(List.of(cases));
    return Stream.of(cases).anyMatch(chosen.isEmpty() ? Sample::has : chosen::contains);
  }

  /** The full number, or a tenth of it under {@code --quick}. */
  int scaled(int count) {
    return quick ? count / 10 : count;
  }

  Path root() {
    return root;
  }

  void race(String name, double target, long records, Race.Side sinkpool, Race.Side peer)
      throws Exception {
    if (wants(name)) {
      Race race = new Race(name, quick ? 0 : target, records, sinkpool, peer);
      if (!quick) {
        race.warmUp();
      }
      report(
          quick
              ? race.run(1, Duration.ZERO)
              : race.run(5, Duration.ofSeconds(Integer.getInteger("seconds", 15))));
      Pools.closeAll();
    }
  }

  void report(Result result) {
    results.add(result);
    System.out.println(result.asTableRow());
  }

  /** Another JVM, with the options that Spark and HBase need. */
  ProcessBuilder java(String heap, String classPath, String... mainAndArguments) {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@" + root.resolve("bin/jvm.options"),
                "-Xmx" + heap,
                "-XX:+UseParallelGC",
                "-Dlog4j2.configurationFile=classpath:sinkpool-log4j2.properties",
                "-cp",
                classPath));
    command.addAll(List.of(mainAndArguments));
    return new ProcessBuilder(command);
  }
}
