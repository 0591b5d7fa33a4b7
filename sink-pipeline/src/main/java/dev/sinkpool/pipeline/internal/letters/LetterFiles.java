package dev.sinkpool.pipeline.internal.letters;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.spark.internal.files.HadoopFiles;
import java.io.BufferedReader;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** The files of a directory of dead letters, each read and replaced as a whole. */
public record LetterFiles(String directory) implements Serializable {
  private static final ObjectMapper JSON =
      new ObjectMapper(
          JsonFactory.builder()
              .streamReadConstraints(
                  StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build())
              .build());

  /** The names of the files, oldest first. */
  List<String> names() throws IOException {
    try {
      return Stream.of(files().listStatus(new Path(directory)))
          .map(file -> file.getPath().getName())
          .filter(name -> name.endsWith(".jsonl") && !name.startsWith("."))
          .sorted()
          .toList();
    } catch (FileNotFoundException noneYet) {
      return List.of();
    }
  }

  /** Nothing if the file is not there. */
  List<DeadLetter> read(String name) throws IOException {
    List<DeadLetter> letters = new ArrayList<>();
    try (var lines =
        new BufferedReader(new InputStreamReader(files().open(new Path(directory, name)), UTF_8))) {
      for (String line; (line = lines.readLine()) != null; ) {
        if (!line.isBlank()) {
          letters.add(parse(line, name + ":" + (letters.size() + 1)));
        }
      }
    } catch (FileNotFoundException gone) {
      return List.of();
    }
    return letters;
  }

  private DeadLetter parse(String line, String place) throws IOException {
    try {
      JsonNode letter = JSON.readTree(line);
      if (letter.path("version").asInt() == 1
          && Stream.of("sink", "reason", "origin", "record")
              .allMatch(member -> letter.path(member).isTextual())) {
        return new DeadLetter(
            letter.path("sink").asText(),
            letter.path("reason").asText(),
            letter.path("origin").asText(),
            letter.path("record").asText());
      }
    } catch (JsonProcessingException e) {
      // Reported below.
    }
    throw new IOException(place + " in " + directory + " is not a dead letter of format version 1");
  }

  /** Without letters, the file is removed. */
  void replace(String name, List<DeadLetter> letters) throws IOException {
    FileSystem files = files();
    Path target = new Path(directory, name);
    if (letters.isEmpty()) {
      files.delete(target, false);
      return;
    }
    Path draft = HadoopFiles.draftIn(target.getParent());
    try (FSDataOutputStream out = HadoopFiles.createPrivate(files, draft)) {
      for (DeadLetter letter : letters) {
        out.write((letter.toJson() + "\n").getBytes(UTF_8));
      }
      HadoopFiles.publish(files, out, draft, target);
    }
  }

  /** For each sink, how many letters have each reason, with its values left out. */
  public Map<String, Map<String, Long>> countByReason() throws IOException {
    Map<String, Map<String, Long>> counts = new HashMap<>();
    for (String name : names()) {
      for (DeadLetter letter : read(name)) {
        String kind =
            letter
                .reason()
                .replaceFirst("(?s) (Detail|Where|Hint): .*|; SQL statement.*", "")
                .replaceFirst("^\\(conn=\\d+\\) ", "")
                .replaceFirst("(?s)^(column .*?\\): )(\"(?:[^\"\\\\]|\\\\.)*+\"?|\\S+)", "$1...")
                .replaceAll("(?<![A-Za-z])'[^']*'", "'...'")
                .replaceAll("(?<=column|has|row) \\d+", " N");
        counts.computeIfAbsent(letter.sink(), sink -> new TreeMap<>()).merge(kind, 1L, Long::sum);
      }
    }
    return counts;
  }

  private FileSystem files() throws IOException {
    return HadoopFiles.of(new Path(directory).toUri(), Map.of());
  }
}
