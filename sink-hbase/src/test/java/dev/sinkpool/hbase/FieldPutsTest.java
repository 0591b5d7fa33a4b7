package dev.sinkpool.hbase;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.hadoop.hbase.client.Delete;
import org.junit.jupiter.api.Test;

class FieldPutsTest {
  private record Tombstone(List<String> names, Object key) implements FieldSource {
    @Override
    public void read(FieldVisitor visitor) {
      visitor.visit(0, key);
    }

    @Override
    public boolean isDeletion() {
      return true;
    }
  }

  private record Change(Fields row, Optional<Fields> before, Optional<Fields> messageKey)
      implements FieldSource {
    @Override
    public List<String> names() {
      return row.names();
    }

    @Override
    public void read(FieldVisitor visitor) {
      row.read(visitor);
    }
  }

  @Test
  void aRowTakesItsKeyFromItsMessageAndLeavesAFormerOne() {
    var puts = new FieldPuts<Fields>(fields -> fields, "id", "f");
    Function<Integer, Fields> movedFrom =
        id ->
            Fields.viewOf(
                new Change(
                    Fields.of(Map.of("v", "a")),
                    Optional.of(Fields.of(Map.of("id", id))),
                    Optional.of(Fields.of(Map.of("", "2")))));

    var put = puts.apply(movedFrom.apply(1));

    assertThat(put.getRow()).asString(UTF_8).isEqualTo("2");
    assertThat(puts.ofFormerRow(movedFrom.apply(1), put).orElseThrow().getRow())
        .asString(UTF_8)
        .isEqualTo("1");
    assertThat(puts.ofFormerRow(movedFrom.apply(2), put)).isEmpty();
  }

  @Test
  void aTombstoneWithABareKeyDeletesThatRow() {
    var mutation =
        new FieldPuts<Fields>(fields -> fields, "id", "f")
            .apply(Fields.viewOf(new Tombstone(List.of(""), "42")));
    assertThat(mutation).isInstanceOf(Delete.class);
    assertThat(mutation.getRow()).asString(UTF_8).isEqualTo("42");
  }
}
