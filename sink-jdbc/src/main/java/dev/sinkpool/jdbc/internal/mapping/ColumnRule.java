package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** What the user says of one column: where its value comes from, and how a time is spelt. */
public record ColumnRule(
    @Nullable String from, @Nullable EpochUnit epochUnit, @Nullable String pattern)
    implements Serializable {
  public static final ColumnRule NONE = new ColumnRule(null, null, null);

  public ColumnRule withFrom(String path) {
    return new ColumnRule(Require.notBlank("from", path), epochUnit, pattern);
  }

  public ColumnRule withEpochUnit(EpochUnit unit) {
    return new ColumnRule(from, unit, pattern);
  }

  public ColumnRule withPattern(String text) {
    try {
      var unused = new TimePattern(text);
    } catch (IllegalArgumentException e) {
      throw new InvalidSettingException(
          "pattern",
          Text.quote(text),
          "it must be a pattern such as dd.MM.yyyy HH:mm (" + e.getMessage() + ")");
    }
    return new ColumnRule(from, epochUnit, text);
  }

  /** Whether it says that the column holds times. */
  boolean isForTimes() {
    return epochUnit != null || pattern != null;
  }
}
