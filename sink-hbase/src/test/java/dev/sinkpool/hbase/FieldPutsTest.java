package dev.sinkpool.hbase;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import java.util.List;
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

  @Test
  void aTombstoneWithABareKeyDeletesThatRow() {
    var mutation =
        new FieldPuts<Fields>(fields -> fields, "id", "f")
            .apply(Fields.viewOf(new Tombstone(List.of(""), "42")));
    assertThat(mutation).isInstanceOf(Delete.class);
    assertThat(mutation.getRow()).asString(UTF_8).isEqualTo("42");
  }
}
