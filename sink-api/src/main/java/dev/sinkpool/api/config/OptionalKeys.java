package dev.sinkpool.api.config;

import dev.sinkpool.api.Secret;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The readers of a {@link ConfigBlock} for keys that may be missing, as in {@code
 * settings.optional().duration("timeout").orElse(DEFAULT)}. Each takes what the block's reader of
 * the same name takes.
 */
public final class OptionalKeys {
  private final ConfigBlock block;

  OptionalKeys(ConfigBlock block) {
    this.block = block;
  }

  public Optional<String> text(String key) {
    return found(setter -> block.text(key, setter));
  }

  public Optional<Integer> integer(String key) {
    return found(setter -> block.integer(key, setter));
  }

  public Optional<Boolean> flag(String key) {
    return found(setter -> block.flag(key, setter));
  }

  public Optional<Integer> bytes(String key) {
    return found(setter -> block.bytes(key, setter));
  }

  public Optional<Duration> duration(String key) {
    return found(setter -> block.duration(key, setter));
  }

  public Optional<Path> path(String key) {
    return found(setter -> block.path(key, setter));
  }

  public Optional<Secret> secret(String key) {
    return found(setter -> block.secret(key, setter));
  }

  public <E extends Enum<E>> Optional<E> choice(String key, Class<E> type) {
    return found(setter -> block.choice(key, type, setter));
  }

  private static <V> Optional<V> found(Consumer<Consumer<V>> reader) {
    List<V> values = new ArrayList<>();
    reader.accept(values::add);
    return values.stream().findFirst();
  }
}
