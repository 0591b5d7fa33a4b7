package dev.sinkpool.spark.internal.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.spark.scheduler.SparkListenerExecutorRemoved;
import org.junit.jupiter.api.Test;

class ReportsTest {
  private final Reports reports = new Reports();

  private static String report(String executor, int value) {
    return "# HELP a A\n# TYPE a counter\na{executor=\"%1$s\"} %2$d\n# HELP b B\n# TYPE b gauge\nb{executor=\"%1$s\"} 0\n"
        .formatted(executor, value);
  }

  @Test
  void groupsSamplesByMetricAndKeepsOnlyTheLatestReport() {
    reports.put("1", report("1", 5));
    reports.put("1", report("1", 7));

    assertThat(reports.mergedWith(report("driver", 1)))
        .isEqualTo(
            """
        # HELP a A
        # TYPE a counter
        a{executor="driver"} 1
        a{executor="1"} 7
        # HELP b B
        # TYPE b gauge
        b{executor="driver"} 0
        b{executor="1"} 0
        """);
  }

  @Test
  void aLostExecutorsSeriesGoAndStayAway() {
    reports.put("1", report("1", 5));
    reports.onExecutorRemoved(new SparkListenerExecutorRemoved(0, "1", "killed"));
    reports.put("1", report("1", 6));

    assertThat(reports.mergedWith("")).isEmpty();
  }
}
