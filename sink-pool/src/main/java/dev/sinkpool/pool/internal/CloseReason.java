package dev.sinkpool.pool.internal;

/** Why a connection was closed; the values of the {@code reason} label. */
enum CloseReason {
  IDLE,
  LIFETIME,
  BROKEN,
  UNCOMMITTED,
  SHUTDOWN
}
