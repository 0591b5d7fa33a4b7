package dev.sinkpool.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The machine's processor time so far, in ticks, as Linux counts it. Elsewhere it is nothing. */
record ProcessorTime(long total, long stolen) {
  static ProcessorTime now() throws IOException {
    Path counters = Path.of("/proc/stat");
    if (!Files.exists(counters)) {
      return new ProcessorTime(0, 0);
    }
    long[] ticks =
        Stream.of(Files.readAllLines(counters).get(0).split(" +"))
            .skip(1)
            .limit(8)
            .mapToLong(Long::parseLong)
            .toArray();
    return new ProcessorTime(LongStream.of(ticks).sum(), ticks[7]);
  }

  double shareStolenSince() throws IOException {
    ProcessorTime later = now();
    return (double) (later.stolen - stolen) / (double) Math.max(1, later.total - total);
  }
}
