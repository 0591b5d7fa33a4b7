package dev.sinkpool.api.config;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigUtil;
import com.typesafe.config.ConfigValue;
import com.typesafe.config.ConfigValueFactory;
import com.typesafe.config.ConfigValueType;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Text;
import java.math.BigDecimal;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One block of a configuration, read key by key.
 *
 * <p>The readers that take a setter call it only if the key is there, so that a builder keeps its
 * default otherwise; {@link #optional} has the same as expressions. The block remembers which keys
 * were asked for; {@link #rejectUnknownKeys} then refuses the rest. Every problem is an {@link
 * InvalidSettingException}. Not thread-safe.
 */
public final class ConfigBlock {
  /** Searching every jar takes milliseconds, and the data source builds its sink for each write. */
  private static final ClassValue<Config> REFERENCES =
      new ClassValue<>() {
        @Override
        protected Config computeValue(Class<?> owner) {
          return ConfigFactory.parseResources(owner.getClassLoader(), "reference.conf");
        }
      };

  private Config config;
  private final String prefix;
  private final Path directory;
  private final @Nullable Options options;
  private final Set<String> known = new TreeSet<>();
  private final Set<String> suggested = new HashSet<>();
  private final Map<String, ConfigBlock> children = new LinkedHashMap<>();

  private ConfigBlock(Config config, String prefix, Path directory, @Nullable Options options) {
    this.options = options;
    this.config = config;
    this.prefix = prefix;
    this.directory = directory;
  }

  /** A block whose relative paths start at the given directory. */
  public static ConfigBlock of(Config config, Path directory) {
    return new ConfigBlock(config, "", directory, null);
  }

  /**
   * A block of dotted names, such as Spark's options. Keys are then in lower case, and commas
   * separate a list.
   */
  public static ConfigBlock ofOptions(Map<String, String> options) {
    return new ConfigBlock(Options.asConfig(options), "", Path.of(""), Options.of(options));
  }

  /** Whether this block is from {@link #ofOptions}. */
  public boolean isOptions() {
    return options != null;
  }

  /** Reads a whole configuration, and refuses any key that the reader did not ask for. */
  public static <V> V read(Config config, Function<ConfigBlock, V> reader) {
    ConfigBlock block = of(config.resolve(), Path.of(""));
    V value = reader.apply(block);
    block.rejectUnknownKeys();
    return value;
  }

  /** The block {@code sinkpool.defaults.NAME} of the {@code reference.conf} beside a class. */
  public static ConfigBlock defaults(Class<?> owner, String name) {
    String path = "sinkpool.defaults." + name;
    Config reference = REFERENCES.get(owner).withOnlyPath(path).resolve();
    if (!reference.hasPath(path)) {
      throw new IllegalStateException(
          "no reference.conf holds "
              + path
              + "; when jars are merged into one, their reference.conf files must be appended to each other");
    }
    return new ConfigBlock(reference.getConfig(path), path + ".", Path.of(""), null);
  }

  /** The readers for keys that may be missing. */
  public OptionalKeys optional() {
    return new OptionalKeys(this);
  }

  /** Whether the key has a value. Asking makes it a known key. */
  public boolean has(String key) {
    known.add(key);
    return config.hasPath(ConfigUtil.joinPath(key));
  }

  /** The text of a key that is for another reader, and stays unknown if there is none. */
  public Optional<String> peek(String key) {
    return !config.hasPath(ConfigUtil.joinPath(key))
        ? Optional.empty()
        : Optional.of(get(key, "text", config::getString));
  }

  /**
   * Gives a key that is not there a value, in place of its reader's own default. It is no error if
   * nobody reads it.
   *
   * @return this block
   */
  public ConfigBlock suggest(String key, String value) {
    if (!config.hasPath(ConfigUtil.joinPath(key))) {
      config =
          config.withValue(
              ConfigUtil.joinPath(key),
              ConfigValueFactory.fromAnyRef(value).withOrigin(config.origin()));
      suggested.add(key);
    }
    return this;
  }

  /** Whether the key is there, and holds a block. */
  public boolean isBlock(String key) {
    return has(key) && value(key).valueType() == ConfigValueType.OBJECT;
  }

  /** Insists on keys that have no default. */
  public ConfigBlock require(String... keys) {
    for (String key : keys) {
      if (!has(key)) {
        throw Spelling.nearest(key, unknownKeys())
            .map(typed -> unknown(typed, Optional.of(key)))
            .orElseGet(
                () ->
                    new InvalidSettingException(
                        prefix
                            + key
                            + " is missing from "
                            + (options != null
                                ? "the options"
                                : "the block at " + Quoting.place(config.origin()))));
      }
    }
    return this;
  }

  /** The keys of this block, in the order of the file. */
  public List<String> keys() {
    return config.root().keySet().stream()
        .sorted(
            Comparator.<String>comparingInt(key -> value(key).origin().lineNumber())
                .thenComparing(key -> key))
        .toList();
  }

  /** A block within this one; an empty one if the key is not there. */
  public ConfigBlock block(String key) {
    return children.computeIfAbsent(
        key,
        unused ->
            new ConfigBlock(
                has(key)
                    ? get(key, "a block in { }", config::getConfig)
                    : ConfigFactory.empty(Quoting.place(config.origin())),
                prefix + ConfigUtil.joinPath(key) + ".",
                directory,
                options));
  }

  /** A text that must be there. */
  public String text(String key) {
    String text = require(key).get(key, "text", config::getString);
    if (text.isBlank()) {
      throw invalid(key, "it must not be blank");
    }
    return text;
  }

  public void text(String key, Consumer<String> setter) {
    set(key, "text", config::getString, setter);
  }

  /** A list of texts; a single value counts as a list of one. */
  public void texts(String key, Consumer<List<String>> setter) {
    set(
        key,
        "a list of texts",
        path ->
            value(key).valueType() != ConfigValueType.LIST
                ? options == null
                    ? List.of(config.getString(path))
                    : Options.itemsOf(config.getString(path))
                : config.getStringList(path),
        setter);
  }

  /**
   * A block of free-form settings, flattened to dotted names, for handing on to a client. One that
   * names a certificate, a key or a store of them, and finds it in this block's directory, gets
   * that file's absolute path.
   */
  public void properties(String key, BiConsumer<String, String> setter) {
    set(
        key,
        "a block of single values",
        path -> FreeForm.flattened(config.getConfig(path), prefix + key + ".", options),
        flat ->
            flat.forEach(
                (name, value) -> setter.accept(name, FreeForm.located(name, value, directory))));
  }

  /**
   * Hands on the keys that nobody has asked for, as {@link #properties} does, so call it last.
   *
   * @throws InvalidSettingException if one of them looks like a slip of a known key
   */
  public void remainder(BiConsumer<String, String> setter) {
    for (String key : unknownKeys()) {
      Optional<String> meant = Spelling.slipOf(key, known);
      if (meant.isPresent()) {
        throw unknown(key, meant);
      }
      FreeForm.flattened(config.withOnlyPath(ConfigUtil.joinPath(key)), prefix, options)
          .forEach(setter);
      suggested.add(key);
    }
  }

  public void integer(String key, Consumer<Integer> setter) {
    set(
        key,
        "a whole number up to " + Integer.MAX_VALUE,
        path -> new BigDecimal(config.getString(path).strip()).intValueExact(),
        setter);
  }

  public void decimal(String key, Consumer<Double> setter) {
    set(key, "a number", config::getDouble, setter);
  }

  public void flag(String key, Consumer<Boolean> setter) {
    set(key, "true or false", config::getBoolean, setter);
  }

  /** A size such as {@code 8MiB}, under 2 GiB. */
  public void bytes(String key, Consumer<Integer> setter) {
    set(
        key,
        "a size under 2GiB, such as 8MiB",
        path -> Math.toIntExact(config.getBytes(path)),
        setter);
  }

  /**
   * A duration with its unit. A bare number, which HOCON would take as milliseconds, is refused.
   */
  public void duration(String key, Consumer<Duration> setter) {
    String expected = "a duration with its unit, such as 30s";
    set(
        key,
        expected,
        path -> {
          if (config.getString(path).strip().matches("[-+0-9.]+")) {
            throw invalid(key, "it must be " + expected);
          }
          return config.getDuration(path);
        },
        setter);
  }

  /** An absolute path that must be there; a relative one starts at this block's directory. */
  public Path path(String key) {
    return require(key)
        .get(
            key,
            "a path that this JVM's locale can spell",
            unused -> directory.resolve(text(key)).toAbsolutePath().normalize());
  }

  public void path(String key, Consumer<Path> setter) {
    set(key, "a path", unused -> path(key), setter);
  }

  /**
   * A text, or a block that names where it is: {@code { env = NAME }} or {@code { file = PATH }}.
   */
  public void secret(String key, Consumer<Secret> setter) {
    if (!isBlock(key)) {
      text(key, text -> setter.accept(Secret.of(text)));
      return;
    }
    ConfigBlock reference = block(key);
    if (reference.has("env") == reference.has("file")) {
      throw invalid(key, "it must be text, { env = NAME } or { file = PATH }");
    }
    reference.text("env", name -> setter.accept(Secret.fromEnvironment(name)));
    reference.path("file", file -> setter.accept(Secret.fromFile(file)));
  }

  /**
   * One of a set of named things, which must be there. Case, {@code _} and {@code -} do not matter.
   */
  public <V> V choice(String key, Map<String, V> choices) {
    String expected = "one of " + String.join(", ", new TreeSet<>(choices.keySet()));
    String typed = Text.looseName(require(key).get(key, expected, config::getString));
    return choices.entrySet().stream()
        .filter(choice -> Text.looseName(choice.getKey()).equals(typed))
        .findFirst()
        .orElseThrow(() -> invalid(key, "it must be " + expected))
        .getValue();
  }

  public <V> void choice(String key, Map<String, V> choices, Consumer<V> setter) {
    set(key, "a name", unused -> choice(key, choices), setter);
  }

  /** A constant of an enum, written like {@code at-least-once}. */
  public <E extends Enum<E>> void choice(String key, Class<E> type, Consumer<E> setter) {
    Map<String, E> choices = new HashMap<>();
    for (E constant : type.getEnumConstants()) {
      choices.put(constant.name().toLowerCase(Locale.ROOT).replace('_', '-'), constant);
    }
    choice(key, choices, setter);
  }

  /** An error for a key that is there: "KEY (FILE:LINE) is VALUE; REQUIREMENT". */
  public InvalidSettingException invalid(String key, String requirement) {
    return new InvalidSettingException(locate(key) + " is " + show(key) + "; " + requirement);
  }

  /** Runs a check of several settings at once, and names this block if it fails. */
  public <V> V checked(Supplier<V> build) {
    try {
      return build.get();
    } catch (InvalidSettingException e) {
      if (e.requirement() == null || options != null) {
        throw e;
      }
      throw new InvalidSettingException(
          prefix.replaceFirst("\\.$", " ")
              + "("
              + Quoting.place(config.origin())
              + "): "
              + e.getMessage());
    }
  }

  /** Keeps keys that were asked for, but turn out to be of no use here, out of messages. */
  public void withdraw(Collection<String> keys) {
    keys.stream().filter(key -> !config.root().containsKey(key)).forEach(known::remove);
  }

  /** Refuses the first key, here or in a block within, that nobody asked for. */
  public void rejectUnknownKeys() {
    List<String> unknown = unknownKeys();
    if (!unknown.isEmpty()) {
      throw unknown(unknown.get(0), Spelling.nearest(unknown.get(0), known));
    }
    children.values().forEach(ConfigBlock::rejectUnknownKeys);
  }

  private InvalidSettingException unknown(String key, Optional<String> meant) {
    // The value of a key that nobody knows may well be a password.
    String shown =
        meant
            .filter(name -> !Redaction.isConfidential(name))
            .map(name -> " is " + show(key) + ", but")
            .orElse("");
    return new InvalidSettingException(
        locate(key)
            + shown
            + " is not a known key; "
            + meant
                .map(name -> "did you mean " + name + "?")
                .orElse("the keys here are " + String.join(", ", known)));
  }

  private List<String> unknownKeys() {
    return keys().stream().filter(key -> !known.contains(key) && !suggested.contains(key)).toList();
  }

  private <V> void set(
      String key, String expected, Function<String, V> getter, Consumer<V> setter) {
    if (!has(key)) {
      return;
    }
    V value = get(key, expected, getter);
    try {
      setter.accept(value);
    } catch (InvalidSettingException e) {
      String requirement = e.requirement();
      throw requirement == null ? e : invalid(key, requirement);
    }
  }

  private <V> V get(String key, String expected, Function<String, V> getter) {
    try {
      return getter.apply(ConfigUtil.joinPath(key));
    } catch (ConfigException
        | ArithmeticException
        | NumberFormatException
        | InvalidPathException e) {
      throw invalid(key, "it must be " + expected);
    }
  }

  private ConfigValue value(String key) {
    return requireNonNull(config.root().get(key), key);
  }

  private String locate(String key) {
    return options != null
        ? "the option " + options.spelt("", prefix + wholeOption(key))
        : prefix + key + " (" + Quoting.place(value(key).origin()) + ")";
  }

  /** An option with dots is a block here, but its user has typed one name. */
  private String wholeOption(String key) {
    return config.withOnlyPath(ConfigUtil.joinPath(key)).entrySet().stream()
        .map(entry -> String.join(".", ConfigUtil.splitPath(entry.getKey())))
        .sorted()
        .findFirst()
        .orElse(key);
  }

  private String show(String key) {
    return Quoting.value(key, value(key));
  }
}
