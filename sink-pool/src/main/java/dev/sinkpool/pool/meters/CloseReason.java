package dev.sinkpool.pool.meters;

/** Why a connection was closed; the values of the {@code reason} label. */
public enum CloseReason {
  IDLE,
  LIFETIME,
  BROKEN,
  UNCOMMITTED,
  SHUTDOWN
}
