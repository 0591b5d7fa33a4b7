package dev.sinkpool.bench;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * What some work took, in nanoseconds. Only Linux tells the last two; elsewhere they are 0.
 *
 * @param wall by the clock
 * @param jvm the processor time of this JVM
 * @param server that of all other processes
 * @param stolen the processor time that the machine's host took away
 */
record Cost(long wall, long jvm, long server, long stolen) {
  static final Cost NONE = new Cost(0, 0, 0, 0);

  private static final Path COUNTERS = Path.of("/proc/stat");
  private static final long TICK = 10_000_000;

  /** The totals so far. */
  static Cost now() throws IOException {
    long jvm =
        ManagementFactory.getPlatformMXBean(com.sun.management.OperatingSystemMXBean.class)
            .getProcessCpuTime();
    if (!Files.exists(COUNTERS)) {
      return new Cost(System.nanoTime(), jvm, 0, 0);
    }
    // user, nice, system, idle, iowait, irq, softirq, steal
    long[] ticks =
        Stream.of(Files.readAllLines(COUNTERS).get(0).split(" +"))
            .skip(1)
            .mapToLong(Long::parseLong)
            .toArray();
    long busy = ticks[0] + ticks[1] + ticks[2] + ticks[5] + ticks[6];
    return new Cost(System.nanoTime(), jvm, busy * TICK - jvm, ticks[7] * TICK);
  }

  Cost plus(Cost other) {
    return new Cost(
        wall + other.wall, jvm + other.jvm, server + other.server, stolen + other.stolen);
  }

  Cost minus(Cost other) {
    return plus(new Cost(-other.wall, -other.jvm, -other.server, -other.stolen));
  }

  /** The time of all cores together. */
  long capacity() {
    return wall * Runtime.getRuntime().availableProcessors();
  }

  /** Microseconds for each record: in the JVM, in the server, and with a core idle. */
  String split(long records) {
    return LongStream.of(jvm, server, capacity() - jvm - server - stolen)
        .mapToDouble(nanos -> (double) Math.max(0, nanos) / 1e3 / (double) records)
        .mapToObj(micros -> String.format(Locale.ROOT, micros < 100 ? "%.2f" : "%,.0f", micros))
        .collect(Collectors.joining(" + "));
  }
}
