package dev.sinkpool.api.support;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import java.io.File;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Parameter;
import java.net.URI;
import java.net.URL;
import java.nio.file.Path;
import java.time.ZoneId;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalAmount;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Currency;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Brings the values of Java and of Scala into one form. Scala's are read by name, as it is no
 * dependency.
 */
public final class Values {
  private static final ClassValue<UnaryOperator<@Nullable Object>> UNWRAPPERS =
      new ClassValue<>() {
        @Override
        protected UnaryOperator<@Nullable Object> computeValue(Class<?> type) {
          return unwrapperOf(type);
        }
      };

  /** The types whose {@code toString()} is their value. Those of other libraries go by name. */
  private static final List<Class<?>> SPELT =
      List.of(
          CharSequence.class,
          Character.class,
          Boolean.class,
          Number.class,
          Enum.class,
          UUID.class,
          TemporalAccessor.class,
          TemporalAmount.class,
          ZoneId.class,
          URI.class,
          URL.class,
          Path.class,
          File.class,
          Currency.class,
          Locale.class,
          JsonText.Raw.class);

  private static final List<String> SPELT_BY_NAME =
      List.of(
          "java.sql.Date",
          "java.sql.Time",
          "java.sql.Timestamp",
          "scala.Enumeration$Value",
          "org.postgresql.util.PGobject");

  private static final ClassValue<Boolean> HAS_TEXT =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          boolean isCaseObject = isA(type, "scala.Product") && type.getName().endsWith("$");
          return isCaseObject
              || SPELT.stream().anyMatch(known -> known.isAssignableFrom(type))
              || SPELT_BY_NAME.stream().anyMatch(known -> isA(type, known));
        }
      };

  private Values() {}

  /**
   * The value within an {@code Optional} or an {@code Option}. Scala's numbers and collections
   * become Java's. A record, a case class, and a bean that has no {@code toString()} become {@link
   * Fields}. The rest stays as it is.
   */
  public static @Nullable Object plain(@Nullable Object value) {
    return value == null || value instanceof String
        ? value
        : UNWRAPPERS.get(value.getClass()).apply(value);
  }

  /** Whether a class has a {@code toString()} of its own, which will do for a message. */
  public static boolean describesItself(Class<?> type) {
    return method(type, "toString").orElseThrow().getDeclaringClass() != Object.class;
  }

  /** Whether the value is of a type whose {@code toString()} is known to be the value itself. */
  public static boolean hasText(Object value) {
    return HAS_TEXT.get(value.getClass());
  }

  /**
   * The accessors of a record's components, a case class's parameters or a bean's properties, by
   * name.
   */
  public static Map<String, Method> accessors(Class<?> type) {
    Map<String, Method> accessors = new LinkedHashMap<>();
    if (type.isRecord()) {
      Stream.of(type.getRecordComponents())
          .forEach(component -> accessors.put(component.getName(), component.getAccessor()));
    } else if (isA(type, "scala.Product")) {
      // A specialized subclass, as of a tuple, adds nothing.
      Class<?> declared = type.getName().endsWith("$sp") ? type.getSuperclass() : type;
      Stream.of(declared.getConstructors())
          .max(Comparator.comparingInt(Constructor::getParameterCount))
          .stream()
          .flatMap(constructor -> Stream.of(constructor.getParameters()))
          .map(Parameter::getName)
          .filter(name -> !name.equals("$outer"))
          .forEach(
              name ->
                  method(declared, name)
                      .ifPresent(accessor -> accessors.put(decoded(name), accessor)));
    } else {
      Stream.of(type.getMethods())
          .filter(Values::isGetter)
          .sorted(Comparator.comparing(Values::propertyOf))
          .forEach(getter -> accessors.put(propertyOf(getter), getter));
    }
    accessors.values().forEach(Method::trySetAccessible);
    return accessors;
  }

  /** The values of those accessors. */
  public static Fields fieldsOf(Object value) {
    return readerOf(accessors(value.getClass())).apply(value);
  }

  /** The values of one class share their list of names. */
  private static Function<@Nullable Object, Fields> readerOf(Map<String, Method> accessors) {
    List<String> names = List.copyOf(accessors.keySet());
    return value ->
        Fields.of(
            names, accessors.values().stream().map(accessor -> invoke(accessor, value)).toArray());
  }

  private static boolean isGetter(Method method) {
    return method.getParameterCount() == 0
        && !Modifier.isStatic(method.getModifiers())
        && !method.isBridge()
        && !method.getName().equals("getClass")
        && method.getReturnType() != void.class
        && method
            .getName()
            .matches(method.getReturnType() == boolean.class ? "(get|is)[^a-z].*" : "get[^a-z].*");
  }

  private static String propertyOf(Method getter) {
    String name = getter.getName().replaceFirst("get|is", "");
    return name.matches(".[A-Z].*")
        ? name
        : Character.toLowerCase(name.charAt(0)) + name.substring(1);
  }

  /** Scala spells out the characters of a name that the JVM does not allow. */
  private static String decoded(String name) {
    return Pattern.compile("\\$u(\\p{XDigit}{4})")
        .matcher(name.replace("$minus", "-").replace("$at", "@"))
        .replaceAll(
            code ->
                Matcher.quoteReplacement(Character.toString(Integer.parseInt(code.group(1), 16))));
  }

  private static UnaryOperator<@Nullable Object> unwrapperOf(Class<?> type) {
    if (type == Optional.class) {
      return value -> plain(((Optional<?>) requireNonNull(value)).orElse(null));
    }
    if (isA(type, "scala.Option") || isA(type, "org.apache.spark.api.java.Optional")) {
      boolean isScala = isA(type, "scala.Option");
      return value ->
          Boolean.TRUE.equals(call(value, isScala ? "isDefined" : "isPresent"))
              ? plain(call(value, "get"))
              : null;
    }
    if (isA(type, "scala.math.BigDecimal") || isA(type, "scala.math.BigInt")) {
      return value -> call(value, "underlying");
    }
    if (isA(type, "scala.collection.Map")) {
      return value -> {
        Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
        elements(value).forEach(pair -> map.put(call(pair, "_1"), call(pair, "_2")));
        return map;
      };
    }
    if (isA(type, "scala.collection.Iterable")) {
      return Values::elements;
    }
    boolean isBean = !describesItself(type) && !type.isArray() && type.getClassLoader() != null;
    Map<String, Method> accessors =
        type.isRecord() || isBean || isA(type, "scala.Product") ? accessors(type) : Map.of();

    return accessors.isEmpty() && !type.isRecord() ? value -> value : readerOf(accessors)::apply;
  }

  private static List<@Nullable Object> elements(@Nullable Object iterable) {
    Object iterator = requireNonNull(call(iterable, "iterator"));
    Method hasNext = method(iterator.getClass(), "hasNext").orElseThrow();
    Method next = method(iterator.getClass(), "next").orElseThrow();
    List<@Nullable Object> elements = new ArrayList<>();
    while (Boolean.TRUE.equals(invoke(hasNext, iterator))) {
      elements.add(invoke(next, iterator));
    }
    return elements;
  }

  private static boolean isA(@Nullable Class<?> type, String name) {
    return type != null
        && (type.getName().equals(name)
            || isA(type.getSuperclass(), name)
            || Stream.of(type.getInterfaces()).anyMatch(parent -> isA(parent, name)));
  }

  private static Optional<Method> method(Class<?> type, String name) {
    try {
      Method method = type.getMethod(name);
      method.trySetAccessible();
      return Optional.of(method);
    } catch (NoSuchMethodException e) {
      return Optional.empty();
    }
  }

  private static @Nullable Object call(@Nullable Object target, String name) {
    return invoke(method(requireNonNull(target).getClass(), name).orElseThrow(), target);
  }

  private static @Nullable Object invoke(Method method, @Nullable Object target) {
    try {
      return method.invoke(target);
    } catch (ReflectiveOperationException e) {
      throw new FatalException(
          "cannot read " + method + ": " + Text.reason(requireNonNullElse(e.getCause(), e)), e);
    }
  }
}
