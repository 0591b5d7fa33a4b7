package dev.sinkpool.app.demo;

import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Random;

/** Drops files of generated events into a directory. */
final class EventFiles {
  private final Path directory;
  private final Random random = new Random(1);
  private int files;
  private int events;
  private long bytes;

  EventFiles(Path directory) {
    this.directory = directory;
  }

  /** Writes a file under a hidden name, and then renames it, as a careful producer does. */
  Path add(int count, boolean withBadRecord) throws IOException {
    Path draft = directory.resolve(".draft");
    try (Writer out = Files.newBufferedWriter(draft)) {
      for (int i = 0; i < count; i++) {
        out.write(
            "{\"id\":"
                + events++
                + ",\"at\":"
                + System.currentTimeMillis()
                + ",\"sensor\":\"sensor-"
                + random.nextInt(100)
                + "\",\"reading\":"
                + BigDecimal.valueOf(random.nextInt(100_000), 2)
                + "}\n");
      }
      out.write(withBadRecord ? "{\"id\": \"half a record\n" : "");
    }
    bytes += Files.size(draft);
    return Files.move(
        draft, directory.resolve(String.format(Locale.ROOT, "events-%08d.jsonl", ++files)));
  }

  int events() {
    return events;
  }

  long bytes() {
    return bytes;
  }
}
