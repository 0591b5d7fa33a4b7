package dev.sinkpool.api;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;

/**
 * A transport by name: one value of a sink's {@code type}, in a pipeline file and in Spark's
 * options.
 *
 * <p>List the class in {@code META-INF/services/dev.sinkpool.api.SinkType}, and give it a public
 * constructor without arguments. Every type on the class path is instantiated, used or not, so that
 * must load no client library.
 */
public interface SinkType {
  /** Such as {@code jdbc}. */
  String name();

  /**
   * Reads the transport's own keys from a block that also holds others. It opens nothing.
   *
   * @throws InvalidSettingException if a key is missing or has an impossible value
   */
  ConnectionFactory<Fields> create(ConfigBlock settings);

  /**
   * The types on the class path.
   *
   * @throws InvalidSettingException if one of them cannot be loaded
   */
  static List<SinkType> installed() {
    Map<Class<?>, SinkType> types = new LinkedHashMap<>();
    try {
      for (ClassLoader loader :
          Arrays.asList(
              Thread.currentThread().getContextClassLoader(), SinkType.class.getClassLoader())) {
        ServiceLoader.load(SinkType.class, loader)
            .forEach(type -> types.putIfAbsent(type.getClass(), type));
      }
    } catch (ServiceConfigurationError | LinkageError e) {
      throw new InvalidSettingException(
          "a sink type on the class path cannot be loaded: "
              + e
              + (e.getCause() == null ? "" : ", since " + e.getCause()));
    }
    return List.copyOf(types.values());
  }
}
