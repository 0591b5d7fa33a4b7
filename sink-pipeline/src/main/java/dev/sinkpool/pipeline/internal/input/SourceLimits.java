package dev.sinkpool.pipeline.internal.input;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

/**
 * The source keys that have a default in {@code reference.conf}. A type reads those it has use for.
 */
public final class SourceLimits {
  private SourceLimits() {}

  public static int size(ConfigBlock block, String key) {
    AtomicInteger size = new AtomicInteger();
    layers(block)
        .forEach(layer -> layer.bytes(key, value -> size.set(Require.atLeast(key, value, 1))));
    return size.get();
  }

  public static Duration duration(ConfigBlock block, String key) {
    var duration = new AtomicReference<>(Duration.ZERO);
    layers(block)
        .forEach(layer -> layer.duration(key, value -> duration.set(Require.positive(key, value))));
    return requireNonNull(duration.get());
  }

  private static List<ConfigBlock> layers(ConfigBlock block) {
    return List.of(ConfigBlock.defaults(SourceLimits.class, "source"), block);
  }
}
