package dev.sinkpool.bench;

import com.zaxxer.hikari.HikariDataSource;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import java.io.IOException;
import java.net.URL;
import java.sql.SQLException;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Borrow and return on one thread, beside HikariCP, with JMH. It is paid once for a partition. */
@State(Scope.Benchmark)
public class BorrowCost {
  private static final String URL = "jdbc:h2:mem:borrow;DB_CLOSE_DELAY=-1";
  private static final long BORROWS = 1_000_000;

  private final Sink<Void> sink = Sink.of("borrow", Jdbc.lookUps(URL).build());
  private final HikariDataSource hikari = new HikariDataSource();

  public BorrowCost() {
    hikari.setJdbcUrl(URL);
  }

  @Benchmark
  public void sinkpool() {
    sink.borrow().close();
  }

  @Benchmark
  public void hikari() throws SQLException {
    hikari.getConnection().close();
  }

  static void run(Bench bench) throws IOException, RunnerException {
    if (bench.wants("borrow")) {
      bench.report(
          new Result("borrow", 0, BORROWS, measure(bench, "sinkpool"), measure(bench, "hikari")));
    }
  }

  /** JMH measures in a JVM of its own, so the processor time cannot be split. */
  private static List<Cost> measure(Bench bench, String method)
      throws IOException, RunnerException {
    TimeValue each = TimeValue.milliseconds(bench.scaled(1_000));
    var options =
        new OptionsBuilder()
            .include("BorrowCost." + method)
            .forks(1)
            .warmupIterations(5)
            .warmupTime(each)
            .measurementIterations(5)
            .measurementTime(each)
            .verbosity(VerboseMode.SILENT)
            .shouldFailOnError(true)
            .build();
    Cost start = Cost.now();
    var iterations = new Runner(options).runSingle().getAggregatedResult().getIterationResults();
    Cost all = Cost.now().minus(start);
    return iterations.stream()
        .map(it -> (long) (BORROWS * 1e9 / it.getPrimaryResult().getScore()))
        .map(
            wall ->
                new Cost(
                    wall,
                    0,
                    0,
                    (long) ((double) wall * (double) all.stolen() / (double) all.wall())))
        .toList();
  }
}
