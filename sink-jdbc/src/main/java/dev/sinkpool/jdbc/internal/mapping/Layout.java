package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.ValueForm;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Write;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The way from one list of field names to the rows of one {@link Write}. It belongs to one
 * connection.
 */
final class Layout implements FieldVisitor {
  private final Write write;
  private final int width;
  private final int[] cellOfField;
  private final @Nullable CellWriter[] writerOfField;
  private final int versionAt;
  private final int keysNeeded;
  private final int[] nullableKey;
  private final RowStore store;
  private int first;

  /**
   * For each of the write's columns, the position of its field (or -1, for null) and its writer.
   */
  Layout(Write write, int fields, int[] sources, CellWriter[] writers, RowStore store) {
    this.write = write;
    this.width = sources.length;
    this.store = store;
    this.cellOfField = new int[fields];
    this.writerOfField = new CellWriter[fields];
    for (int i = 0; i < width; i++) {
      if (sources[i] >= 0) {
        cellOfField[sources[i]] = i;
        writerOfField[sources[i]] = writers[i];
      }
    }
    boolean deletes = write.action() == Write.Action.DELETE;
    this.versionAt =
        write.version() == null || deletes ? -1 : write.columns().indexOf(write.version());
    this.nullableKey =
        IntStream.of(write.positionsOf(write.nullableKey())).filter(at -> at >= 0).toArray();
    this.keysNeeded = deletes ? write.key().size() : 0;
  }

  /** Adds the record's row to the store, or throws {@link BadRecordException} and adds nothing. */
  void add(Fields fields) {
    first = store.open(width);
    fields.read(this);
    if (versionAt >= 0 && store.form(first + versionAt) == ValueForm.NULL) {
      throw new BadRecordException(
          "column "
              + write.columns().get(versionAt).name()
              + " is the version, and must have a value");
    }
    for (int i = 0; i < keysNeeded; i++) {
      if (store.form(first + i) == ValueForm.NULL) {
        throw new BadRecordException(
            "a deletion needs a value for each column of the key: "
                + Write.list(write.key(), Column::name));
      }
    }
    for (int at : nullableKey) {
      if (store.form(first + at) == ValueForm.NULL) {
        throw new BadRecordException(
            "column "
                + write.columns().get(at).name()
                + " is part of the key, and must have a value, since a null would match no row and add another each time");
      }
    }
    store.keep(write, width);
  }

  @Override
  public void visit(int index, @Nullable Object value) {
    CellWriter writer = writerOfField[index];
    if (writer != null) {
      writer.putObject(store, first + cellOfField[index], value);
    }
  }

  @Override
  public void visitLong(int index, long value) {
    CellWriter writer = writerOfField[index];
    if (writer != null) {
      writer.putLong(store, first + cellOfField[index], value);
    }
  }

  @Override
  public void visitDouble(int index, double value) {
    CellWriter writer = writerOfField[index];
    if (writer != null) {
      writer.putDouble(store, first + cellOfField[index], value);
    }
  }

  @Override
  public void visitDecimal(int index, long unscaled, int scale) {
    CellWriter writer = writerOfField[index];
    if (writer != null) {
      writer.putDecimal(store, first + cellOfField[index], unscaled, scale);
    }
  }

  @Override
  public void visitUtf8(int index, byte[] bytes, int offset, int length) {
    CellWriter writer = writerOfField[index];
    if (writer != null) {
      writer.putUtf8(store, first + cellOfField[index], bytes, offset, length);
    }
  }

  @Override
  public void visitInstant(int index, long micros) {
    CellWriter writer = writerOfField[index];
    if (writer != null) {
      writer.putInstant(store, first + cellOfField[index], micros);
    }
  }
}
