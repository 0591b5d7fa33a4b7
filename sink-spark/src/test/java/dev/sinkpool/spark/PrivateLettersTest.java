package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.pool.Pools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Rejected rows and credentials reach no one who could not read them before. */
@Tag("slow")
class PrivateLettersTest extends DataSourceFixture {
  private static final String ROWS = "select id, '078-05-1120' ssn from range(2)";

  @BeforeEach
  void createTable() {
    postgres.execute("create table " + table + " (id int check (id > 0))");
  }

  private Path fileOfLetters() throws IOException {
    save(ROWS, "append", "ignore-fields=ssn", "dead-letter-dir=" + directory);
    try (Stream<Path> files = Files.list(directory)) {
      return files.findFirst().orElseThrow();
    }
  }

  @Test
  void aDeadLetterLacksTheIgnoredFields() throws IOException {
    assertThat(fileOfLetters()).content().contains("{\\\"id\\\":0}").doesNotContain("078-05");
  }

  @Test
  void soDoesOneOfAStatement() throws IOException {
    spark
        .sql(ROWS)
        .write()
        .format("sinkpool")
        .options(Map.of("url", postgres.url(), "mode", "statement", "parameters", "id"))
        .options(Map.of("sql", "insert into " + table + " values (?)", "ignore-fields", "ssn"))
        .option("dead-letter-dir", directory.toString())
        .mode("append")
        .save();

    try (Stream<Path> files = Files.list(directory)) {
      assertThat(files.findFirst().orElseThrow()).content().contains("id").doesNotContain("078-05");
    }
  }

  @Test
  void itsFileIsForItsOwner() throws IOException {
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(fileOfLetters())))
        .isEqualTo("rw-------");
  }

  @Test
  void itsTableHasOnlyTheTargetsReadersAndThoseWhoWereLetInOnPurpose() {
    postgres.execute(
        "create role analyst",
        "create role backup",
        "create role support",
        "grant select on " + table + " to backup",
        "create schema letters",
        "alter default privileges in schema letters grant select on tables to analyst, backup");
    String[] options = {"ignore-fields=ssn", "dead-letter-table=letters.bad"};
    String readers =
        "select rolname from pg_roles where rolname in ('analyst', 'backup', 'support')"
            + " and has_table_privilege(oid, 'letters.bad', 'select') order by 1";

    save(ROWS, "append", options);
    assertThat(postgres.rows(readers)).containsExactly("backup");

    postgres.execute("grant select on letters.bad to support");
    Pools.closeAll();
    save(ROWS, "append", options);
    assertThat(postgres.rows(readers)).containsExactly("backup", "support");
  }

  @Test
  void anOverwriteSaysThatTheOldVersionsOfRejectedRowsAreGone() {
    assertThat(
            Warnings.during(
                () -> save(ROWS, "overwrite", "ignore-fields=ssn", "dead-letter-dir=" + directory)))
        .contains("deleted their old versions too", "mode = sync");
  }

  @Test
  void oneThatItWouldRedactIsTaken() {
    save("select 1 id", "append", "properties.sslpassword=abc123");

    assertThat(rows()).containsExactly("1");
  }
}
