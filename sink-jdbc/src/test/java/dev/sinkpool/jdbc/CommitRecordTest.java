package dev.sinkpool.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.commits.CommitRecord;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The attempts at one partition commit once between them, without a ledger. */
@Tag("slow")
@Timeout(60)
class CommitRecordTest {
  private final CommitRecord record = CommitRecord.local();

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  /** A lease, and what an earlier attempt has committed. */
  private record Attempt(PooledLease<Fields> lease, Optional<Counts> earlier)
      implements AutoCloseable {
    void send(Fields row) {
      lease.send(row, 0);
    }

    void commit() {
      lease.commit();
    }

    boolean isReplay() {
      return earlier.isPresent();
    }

    @Override
    public void close() {
      lease.close();
    }
  }

  private Attempt attempt(String url, String table, CommitRecord own) {
    SinkClient<Fields> client = SinkClient.of(Sink.of("twins", Jdbc.into(url, table).build()));
    return client
        .backoff()
        .retry(
            () -> {
              PooledLease<Fields> lease =
                  client.lease("", LeaseOptions.of(client.sink()).repeatable(true));
              try {
                return new Attempt(lease, lease.noteCommitsIn(own, null));
              } catch (RuntimeException e) {
                lease.close();
                throw e;
              }
            });
  }

  /** The record of an attempt that is frozen, or dies, between its note and its commit. */
  private CommitRecord stoppingAtTheNote() {
    return (expected, next) -> {
      String was = record.exchange(expected, next);
      if (!next.isEmpty()) {
        throw new IllegalStateException("stopped");
      }
      return was;
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"id int", "id int primary key"})
  void aTwinThatComesSecondNeitherCommitsNorBlamesItsRecords(String columns) {
    Database db = Servers.mariaDb("mariadb");
    String table = db.table(columns);
    try (var first = attempt(db.url(), table, record);
        var twin = attempt(db.url(), table, record)) {
      first.send(Database.fields("id", 1));
      twin.send(Database.fields("id", 1));
      first.commit();

      assertThatThrownBy(twin::commit).isInstanceOf(TransientException.class);
    }
    try (var retry = attempt(db.url(), table, record)) {
      assertThat(retry.isReplay()).isTrue();
      assertThat(retry.earlier().orElseThrow().written()).isOne();
    }
    assertThat(db.count(table)).isOne();
  }

  @Test
  void anAttemptThatIsFrozenBeforeItsCommitIsEndedAndWrittenAgain() {
    Database db = Servers.postgres();
    String table = db.table("id int primary key");
    try (var frozen = attempt(db.url(), table, stoppingAtTheNote())) {
      frozen.send(Database.fields("id", 1));
      assertThatThrownBy(frozen::commit).hasMessageContaining("stopped");

      try (var retry = attempt(db.url(), table, record)) {
        assertThat(retry.isReplay()).isFalse();
        retry.send(Database.fields("id", 1));
        retry.commit();
      }
    }
    assertThat(db.count(table)).isOne();
  }

  /** The crashed transaction's id may be given out again, and be committed by someone else. */
  @Test
  void afterACrashNoIdIsTakenForProofOfACommit() throws IOException {
    try (var server = new PostgresServer()) {
      server.execute("create table t (id int)", "create table others (id int)");
      try (var lost = attempt(server.url(), "t", stoppingAtTheNote())) {
        lost.send(Database.fields("id", 1));
        assertThatThrownBy(lost::commit).hasMessageContaining("stopped");
        server.crash();
      }
      await()
          .ignoreExceptions()
          .untilAsserted(() -> server.execute("insert into others values (1)"));
      long other = server.number("select xmin::text from others");
      String note = record.read();
      record.exchange(note, note.replaceFirst("BEGUN (.* true) \\d+", "IN_DOUBT $1 " + other));

      assertThatThrownBy(() -> attempt(server.url(), "t", record))
          .hasMessageContaining("cannot tell");
    }
  }
}
