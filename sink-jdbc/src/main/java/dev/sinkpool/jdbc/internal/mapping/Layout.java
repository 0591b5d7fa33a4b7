package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Write;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The way from one list of field names to the rows of one {@link Write}. */
public final class Layout {
  private final Write write;
  private final int[] sources;
  private final Converter[] converters;
  private final int versionAt;

  /** For each column, the position of its field (or -1, for null) and its converter. */
  Layout(Write write, int[] sources, Converter[] converters) {
    this.write = write;
    this.sources = sources;
    this.converters = converters;
    this.versionAt =
        write.version() == null || write.action() == Write.Action.DELETE
            ? -1
            : write.columns().indexOf(write.version());
  }

  /** The same object for all layouts of a mapping that write alike. */
  public Write write() {
    return write;
  }

  public @Nullable Object[] rowOf(Fields fields) {
    @Nullable Object[] row = new Object[sources.length];
    for (int i = 0; i < row.length; i++) {
      if (sources[i] >= 0) {
        row[i] = converters[i].convert(fields.get(sources[i]));
      }
    }
    if (versionAt >= 0 && row[versionAt] == null) {
      throw new BadRecordException(
          "column "
              + write.columns().get(versionAt).name()
              + " is the version, and must have a value");
    }
    if (write.action() == Write.Action.DELETE
        && Arrays.asList(row).subList(0, write.key().size()).contains(null)) {
      throw new BadRecordException(
          "a deletion needs a value for each column of the key: "
              + Write.list(write.key(), Column::name));
    }
    return row;
  }
}
