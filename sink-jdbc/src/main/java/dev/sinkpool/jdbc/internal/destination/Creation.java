package dev.sinkpool.jdbc.internal.destination;

import dev.sinkpool.jdbc.internal.table.TableName;
import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Whether and how a table is created.
 *
 * @param columnTypes SQL types by field, in place of the dialect's own
 * @param options the user's SQL to follow the list of columns, or empty
 * @param isPrivate whether it holds rows of another sink, and must get no readers by default
 * @param model the table of that sink, whose readers it may have
 */
public record Creation(
    boolean isOn,
    Map<String, String> columnTypes,
    String options,
    boolean isPrivate,
    @Nullable TableName model)
    implements Serializable {
  public Creation(boolean isOn, Map<String, String> columnTypes, String options) {
    this(isOn, columnTypes, options, false, null);
  }
}
