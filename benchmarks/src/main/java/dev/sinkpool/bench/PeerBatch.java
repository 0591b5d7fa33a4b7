package dev.sinkpool.bench;

/**
 * The batch size at which each peer was fastest. To sweep again, run a case with {@code
 * JAVA_OPTS=-Dpeer.batch=N}.
 */
final class PeerBatch {
  static final int POSTGRES = 50_000;
  static final int POSTGRES_WIDE = 10_000;
  static final int POSTGRES_UPSERT = 10_000;
  static final int MARIADB = 1_000;
  static final int MYSQL = 10_000;

  private PeerBatch() {}

  static int size(int best) {
    return Integer.getInteger("peer.batch", best);
  }
}
