package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.ArchiveOutputStream;
import org.apache.commons.compress.archivers.ArchiveStreamFactory;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Input that a pipeline does not read is named, and never turned into rows or noise. */
class OtherFormatsTest extends OnPostgres {
  @BeforeEach
  void create() throws IOException {
    postgres.execute("drop table if exists t", "create table t (id int, v text)");
    workspace.pipeline(
        "source { type = files, path = in }, dead-letter-dir = rejected, sinks.t { type = jdbc, url = \"%s\", table = t }",
        postgres.url());
    workspace.drop(Workspace.records(0, 1));
  }

  @Test
  void archivesAreLeftAloneAndNamed() throws Exception {
    byte[] json = String.join("\n", Workspace.records(1, 500)).getBytes(UTF_8);
    Map<String, byte[]> files = new TreeMap<>();
    for (String format : List.of("zstd", "bzip2", "xz", "lz4-framed", "snappy-framed", "deflate")) {
      files.put(format, compressed(format, json));
    }
    for (String format : List.of("zip", "tar")) {
      var bytes = new ByteArrayOutputStream();
      try (ArchiveOutputStream out =
          new ArchiveStreamFactory().createArchiveOutputStream(format, bytes)) {
        out.putArchiveEntry(
            out.createArchiveEntry(
                Files.write(workspace.directory().resolve("a.json"), json), "a.json"));
        out.write(json);
        out.closeArchiveEntry();
      }
      files.put(format, bytes.toByteArray());
    }
    files.put("tgz", compressed("gz", files.get("tar")));
    files.put("br", Arrays.copyOfRange(files.get("deflate"), 2, 200));
    for (var file : files.entrySet()) {
      Files.write(workspace.directory().resolve("in/events." + file.getKey()), file.getValue());
    }

    Workspace.Result result = workspace.execute("run", "--once");

    assertThat(result.status()).as(result.output()).isOne();
    assertThat(files.keySet())
        .allSatisfy(
            format ->
                assertThat(result.output())
                    .containsPattern("events." + format + " is a \\w+ file"));
    assertThat(postgres.rows("select id from t")).containsExactly("0");
    assertThat(workspace.directory().resolve("rejected")).doesNotExist();
    assertThat(workspace.execute("check").status()).isOne();
  }

  @Test
  void whatFollowsAGzipMemberAndIsNoneIsNamed() throws Exception {
    byte[] member = compressed("gz", "{\"id\":1}\n".getBytes(UTF_8));
    Map<String, byte[]> rests =
        Map.of(
            "cut",
            Arrays.copyOf(member, 6),
            "plain",
            "{}\n".getBytes(UTF_8),
            "gap",
            ByteBuffer.allocate(4 + member.length).put(4, member).array(),
            "padded",
            new byte[512],
            "whole",
            member);
    for (var rest : rests.entrySet()) {
      Path file = Files.write(workspace.directory().resolve("in/" + rest.getKey()), member);
      Files.write(file, rest.getValue(), StandardOpenOption.APPEND);
    }

    Workspace.Result result = workspace.execute("run", "--once");

    assertThat(result.status()).isOne();
    assertThat(result.output())
        .contains("cut has a damaged", "plain has a damaged", "gap has a damaged")
        .doesNotContain("padded", "whole");
    assertThat(postgres.number("select count(*) from t where id = 1")).isEqualTo(6);
  }

  private static byte[] compressed(String format, byte[] content) throws Exception {
    var bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        new CompressorStreamFactory().createCompressorOutputStream(format, bytes)) {
      out.write(content);
    }
    return bytes.toByteArray();
  }

  @Test
  void aWrappedRowIsADeadLetterThatNamesItsFormatAndTheWayIn() throws IOException {
    workspace.drop(
        Stream.of(
                "{'schema':{'type':'struct'},'payload':{'id':1}}",
                "{'id':7,'data':[{'id':'1'}],'database':'d','table':'t','type':'INSERT','isDdl':false}",
                "{'data':{'id':1},'database':'d','table':'t','type':'insert','ts':1}",
                "\0\0\0\0\1{'id':1}")
            .map(line -> line.replace('\'', '"'))
            .toList());

    assertThat(workspace.execute("run", "--once").status()).isZero();

    assertThat(postgres.rows("select id from t")).containsExactly("0");
    assertThat(workspace.deadLetters())
        .hasSize(4)
        .allMatch(letter -> letter.contains("Spark's readers") && letter.contains("data source"));
    assertThat(String.join("\n", workspace.deadLetters()))
        .contains("Kafka Connect's", "Canal's", "Maxwell's", "Schema Registry's");
  }
}
