package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Database.fields;
import static dev.sinkpool.jdbc.Database.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.Load;
import dev.sinkpool.api.Schema;
import dev.sinkpool.jdbc.Database.Family;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.Tables;
import dev.sinkpool.pool.loads.UnstagedLoad;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** On every database, tables that are created, widened and overwritten. */
interface SchemaCases {
  Database db();

  record Narrow(long id, String item) {}

  record Wide(
      long id,
      String item,
      boolean paid,
      double weight,
      BigDecimal price,
      Instant placed,
      LocalDate due,
      List<String> tags,
      UUID token) {}

  /** A bean. */
  final class Customer {
    public int getId() {
      return 7;
    }

    public boolean isActive() {
      return true;
    }
  }

  private <R> Jdbc.Builder<R> into(String table, Class<R> type) {
    return db().withDialect(Jdbc.into(db().url(), table, type))
        .createTable(true)
        .unknownFields(UnknownFields.ADD_COLUMN);
  }

  @Test
  default void aTableIsCreatedWithItsKeyAndThenWidened() {
    String table = db().newName();

    write(
        into(table, Narrow.class).upsertOn("id"),
        List.of(new Narrow(1, "tea"), new Narrow(1, "jam"), new Narrow(2, "tea")));
    var letters =
        write(
            into(table, Wide.class).upsertOn(),
            List.of(
                new Wide(
                    2,
                    "oil",
                    true,
                    1.5,
                    new BigDecimal("2.25"),
                    Instant.ofEpochSecond(1709547330),
                    LocalDate.EPOCH,
                    List.of("a"),
                    UUID.randomUUID())));

    assertThat(letters).isEmpty();
    assertThat(db().select("select \"id\", \"item\", \"due\" from " + table + " order by 1"))
        .containsExactly("1|jam|null", "2|oil|1970-01-01");
  }

  @Test
  default void aBeanIsWrittenByItsProperties() {
    String table = db().newName();

    write(into(table, Customer.class), List.of(new Customer()));

    assertThat(db().select("select \"id\" from " + table + " where \"active\""))
        .containsExactly("7");
  }

  @Test
  @Timeout(90)
  default void jobsThatRaceToCreateAndWidenATableAllSucceed() {
    String table = db().newName();
    Schema schema = new Schema(List.of(new Schema.Field("a\"; drop `?", Schema.Type.INT)));
    Schema wider =
        new Schema(List.of(schema.fields().get(0), new Schema.Field("b", Schema.Type.TEXT)));
    var factory =
        db().into(table).createTable(true).unknownFields(UnknownFields.ADD_COLUMN).build();

    IntStream.range(0, 4)
        .mapToObj(
            job ->
                CompletableFuture.runAsync(
                    () -> {
                      Tables tables = new Tables(SinkClient.of(Sink.of("job " + job, factory)));
                      tables.prepare(schema);
                      tables.prepare(wider);
                    },
                    task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);

    assertThat(
            new Tables(SinkClient.of(Sink.of("reader", factory))).schema().orElseThrow().fields())
        .extracting(Schema.Field::name)
        .containsExactly("a\"; drop `?", "b");
  }

  @Test
  default void creatingATableNeedsASchema() {
    var target = db().into(db().newName()).createTable(true);
    assertThatThrownBy(() -> write(target, List.of(fields("id", 1))))
        .hasMessageContaining("need a schema");
  }

  @Test
  default void anOverwriteThatFailsLeavesTheOldRowsOrIsRefused() {
    String table = db().table("id int");
    db().execute("insert into " + table + " values (1)");
    var client = SinkClient.of(Sink.of("overwrite", db().into(table).build()));
    Consumer<Boolean> overwrite =
        commit -> {
          try (var lease = client.borrow()) {
            var whole = new UnstagedLoad<>(lease, Load.of(new Schema(List.of()), true));
            lease.send(fields("id", 2), 0);
            if (commit) {
              whole.end();
              lease.commit();
            }
          }
        };
    if (db().is(Family.DUCKDB)) {
      assertThatThrownBy(() -> overwrite.accept(true))
          .hasMessageContaining("overwriting needs transactions and savepoints");
    } else {
      overwrite.accept(false);
      assertThat(db().rows("select * from " + table)).containsExactly("1");
      overwrite.accept(true);
      assertThat(db().rows("select * from " + table)).containsExactly("2");
    }
  }
}
