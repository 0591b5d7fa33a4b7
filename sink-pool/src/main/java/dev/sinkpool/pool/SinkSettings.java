package dev.sinkpool.pool;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import java.io.Serializable;
import java.time.Duration;
import java.util.OptionalInt;

/**
 * What every sink has, whatever its transport. Immutable. The defaults are in this module's {@code
 * reference.conf}.
 */
public final class SinkSettings implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Guarantee guarantee;
  private final int maxSize;
  private final Duration idleTimeout;
  private final Duration maxLifetime;
  private final Duration borrowTimeout;
  private final Duration leakThreshold;
  private final int flushRecords;
  private final int flushBytes;
  private final int rateRecords;
  private final Duration initialBackoff;
  private final Duration maxBackoff;
  private final Duration giveUpAfter;
  private final int maxRejects;
  private final double maxRejectShare;
  private final int toleratedRejects;

  private SinkSettings(Builder builder) {
    guarantee = builder.guarantee;
    maxSize = builder.maxSize;
    idleTimeout = builder.idleTimeout;
    maxLifetime = builder.maxLifetime;
    borrowTimeout = builder.borrowTimeout;
    leakThreshold = builder.leakThreshold;
    flushRecords = builder.flushRecords;
    flushBytes = builder.flushBytes;
    rateRecords = builder.rateRecords;
    initialBackoff = builder.initialBackoff;
    maxBackoff = builder.maxBackoff;
    giveUpAfter = builder.giveUpAfter;
    maxRejects = builder.maxRejects;
    maxRejectShare = builder.maxRejectShare;
    toleratedRejects = builder.toleratedRejects;
  }

  /** A builder that starts from the defaults. */
  public static Builder builder() {
    return new Builder().read(ConfigBlock.defaults(SinkSettings.class, "sink"));
  }

  /**
   * Reads {@code guarantee}, {@code pool}, {@code flush}, {@code rate}, {@code retry} and {@code
   * rejects}, and refuses any other key.
   */
  public static SinkSettings from(Config config) {
    return ConfigBlock.read(config, SinkSettings::from);
  }

  /** Reads the same keys from a block that also holds others. */
  public static SinkSettings from(ConfigBlock block) {
    return builder().read(block).build();
  }

  public Guarantee guarantee() {
    return guarantee;
  }

  public int maxSize() {
    return maxSize;
  }

  public Duration idleTimeout() {
    return idleTimeout;
  }

  public Duration maxLifetime() {
    return maxLifetime;
  }

  public Duration borrowTimeout() {
    return borrowTimeout;
  }

  public Duration leakThreshold() {
    return leakThreshold;
  }

  /** Empty if that is left to the transport. */
  public OptionalInt flushRecords() {
    return flushRecords == 0 ? OptionalInt.empty() : OptionalInt.of(flushRecords);
  }

  public int flushBytes() {
    return flushBytes;
  }

  /** 0 if the sink is not paced. */
  public int rateRecords() {
    return rateRecords;
  }

  public Duration initialBackoff() {
    return initialBackoff;
  }

  public Duration maxBackoff() {
    return maxBackoff;
  }

  public Duration giveUpAfter() {
    return giveUpAfter;
  }

  public int maxRejects() {
    return maxRejects;
  }

  public double maxRejectShare() {
    return maxRejectShare;
  }

  public int toleratedRejects() {
    return toleratedRejects;
  }

  /** Each setter throws {@link IllegalArgumentException} for an impossible value. */
  public static final class Builder {
    private Guarantee guarantee = Guarantee.AUTO;
    private int maxSize;
    private Duration idleTimeout = Duration.ZERO;
    private Duration maxLifetime = Duration.ZERO;
    private Duration borrowTimeout = Duration.ZERO;
    private Duration leakThreshold = Duration.ZERO;
    private int flushRecords;
    private int flushBytes;
    private int rateRecords;
    private Duration initialBackoff = Duration.ZERO;
    private Duration maxBackoff = Duration.ZERO;
    private Duration giveUpAfter = Duration.ZERO;
    private int maxRejects;
    private double maxRejectShare;
    private int toleratedRejects;

    private Builder() {}

    /** How often a record may arrive. */
    public Builder guarantee(Guarantee value) {
      guarantee = requireNonNull(value, "guarantee");
      return this;
    }

    /** The most connections in one JVM. */
    public Builder maxSize(int value) {
      maxSize = Require.atLeast("maxSize", value, 1);
      return this;
    }

    /** How long a connection may sit unused. */
    public Builder idleTimeout(Duration value) {
      idleTimeout = Require.positive("idleTimeout", value);
      return this;
    }

    /** The age by which a connection is replaced. */
    public Builder maxLifetime(Duration value) {
      maxLifetime = Require.positive("maxLifetime", value);
      return this;
    }

    /** The longest wait while all connections are in use. */
    public Builder borrowTimeout(Duration value) {
      borrowTimeout = Require.positive("borrowTimeout", value);
      return this;
    }

    /** How long a lease may go without a flush before it is logged as a leak. */
    public Builder leakThreshold(Duration value) {
      leakThreshold = Require.positive("leakThreshold", value);
      return this;
    }

    /** The most records between two flushes. By default the transport chooses. */
    public Builder flushRecords(int value) {
      flushRecords = Require.atLeast("flushRecords", value, 1);
      return this;
    }

    /** The encoded size at which a lease flushes. */
    public Builder flushBytes(int value) {
      flushBytes = Require.atLeast("flushBytes", value, 1);
      return this;
    }

    /** The most records a second, for all the tasks of a write together; 0 for no limit. */
    public Builder rateRecords(int value) {
      rateRecords = Require.atLeast("rateRecords", value, 0);
      return this;
    }

    /** The wait before the first retry. */
    public Builder initialBackoff(Duration value) {
      initialBackoff = Require.positive("initialBackoff", value);
      return this;
    }

    /** The longest wait between retries. */
    public Builder maxBackoff(Duration value) {
      maxBackoff = Require.positive("maxBackoff", value);
      return this;
    }

    /** How long to retry without progress; zero for not at all. */
    public Builder giveUpAfter(Duration value) {
      Require.that(!value.isNegative(), "giveUpAfter", value, "it must not be negative");
      giveUpAfter = value;
      return this;
    }

    /** The most bad records in one batch. */
    public Builder maxRejects(int value) {
      maxRejects = Require.atLeast("maxRejects", value, 0);
      return this;
    }

    /** The largest share of bad records in one batch, from 0 to 1. */
    public Builder maxRejectShare(double value) {
      Require.that(value >= 0 && value <= 1, "maxRejectShare", value, "it must be from 0 to 1");
      maxRejectShare = value;
      return this;
    }

    /** The number of bad records up to which their share does not matter. */
    public Builder toleratedRejects(int value) {
      toleratedRejects = Require.atLeast("toleratedRejects", value, 0);
      return this;
    }

    public SinkSettings build() {
      return new SinkSettings(this);
    }

    private Builder read(ConfigBlock block) {
      block.choice("guarantee", Guarantee.class, this::guarantee);

      ConfigBlock pool = block.block("pool");
      pool.integer("max-size", this::maxSize);
      pool.duration("idle-timeout", this::idleTimeout);
      pool.duration("max-lifetime", this::maxLifetime);
      pool.duration("borrow-timeout", this::borrowTimeout);
      pool.duration("leak-threshold", this::leakThreshold);

      ConfigBlock flush = block.block("flush");
      flush.integer("records", this::flushRecords);
      flush.bytes("bytes", this::flushBytes);

      block.block("rate").integer("records", this::rateRecords);
      ConfigBlock retry = block.block("retry");
      retry.duration("initial-backoff", this::initialBackoff);
      retry.duration("max-backoff", this::maxBackoff);
      retry.duration("give-up-after", this::giveUpAfter);

      ConfigBlock rejects = block.block("rejects");
      rejects.integer("max-count", this::maxRejects);
      rejects.decimal("max-share", this::maxRejectShare);
      rejects.integer("tolerated", this::toleratedRejects);
      return this;
    }
  }
}
