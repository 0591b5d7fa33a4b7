package dev.sinkpool.jdbc.internal.embedded;

import dev.sinkpool.jdbc.internal.generic.GenericDialect;

/** What the databases of this package have in common. */
abstract class EmbeddedDialect extends GenericDialect {
  @Override
  public boolean isEmbedded() {
    return true;
  }

  @Override
  public boolean locksBySelect() {
    return false;
  }
}
