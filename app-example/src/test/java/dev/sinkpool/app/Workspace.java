package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A directory with a pipeline file, its input and what it leaves behind. */
record Workspace(Path directory) {
  @SuppressWarnings("AnnotateFormatMethod") // Callers put their formats together.
  Path pipeline(String settings, Object... arguments) throws IOException {
    Files.createDirectories(directory.resolve("in"));
    return Files.writeString(
        file(), "sinkpool {\n" + String.format(Locale.ROOT, settings, arguments) + "\n}\n");
  }

  Path file() {
    return directory.resolve("pipeline.conf");
  }

  /** Adds input files, each whole and all at nearly the same moment. */
  @SafeVarargs
  final void drop(List<String>... files) throws IOException {
    Path in = Files.createDirectories(directory.resolve("in"));
    List<Path> drafts = new ArrayList<>();
    for (List<String> lines : files) {
      drafts.add(Files.write(in.resolve(".draft" + drafts.size()), lines));
    }
    for (Path draft : drafts) {
      Files.move(draft, in.resolve(UUID.randomUUID() + ".jsonl"));
    }
  }

  static List<String> records(int from, int until) {
    return IntStream.range(from, until)
        .mapToObj(id -> "{\"id\":" + id + ",\"v\":\"value " + id + "\"}")
        .toList();
  }

  List<String> deadLetters() throws IOException {
    List<String> letters = new ArrayList<>();
    try (Stream<Path> files = Files.list(directory.resolve("rejected"))) {
      for (Path file : files.filter(it -> !it.toString().endsWith(".repeats")).toList()) {
        letters.addAll(Files.readAllLines(file));
      }
    }
    return letters;
  }

  /** Runs the command line in this JVM. */
  Result execute(String command, String... flags) {
    PrintStream out = System.out;
    PrintStream err = System.err;
    var output = new ByteArrayOutputStream();
    System.setOut(new PrintStream(output, true, UTF_8));
    System.setErr(System.out);
    try {
      int status =
          Main.execute(
              Stream.concat(Stream.of(command, file().toString()), Stream.of(flags))
                  .toArray(String[]::new));
      return new Result(status, output.toString(UTF_8));
    } finally {
      System.setOut(out);
      System.setErr(err);
    }
  }

  record Result(int status, String output) {}
}
