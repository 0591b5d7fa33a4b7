package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads a Java record, a case class or a bean, all in one method handle that the JIT can inline.
 */
public final class RecordFields<R> implements SerializableFunction<R, Fields> {
  private static final long serialVersionUID = 2L;
  private static final MethodType READING =
      MethodType.methodType(void.class, FieldVisitor.class, Object.class);

  private static final ClassValue<ClassReader> READERS =
      new ClassValue<>() {
        @Override
        protected ClassReader computeValue(Class<?> type) {
          return readerOf(type);
        }
      };

  private final Class<R> type;
  private transient @Nullable ClassReader reader;

  private record ClassReader(List<String> names, MethodHandle visits) {}

  /** The transport copies it at once, so even a bean cannot change under it. */
  private record View(ClassReader reader, Object record) implements FieldSource {
    @Override
    public List<String> names() {
      return reader.names();
    }

    @Override
    public void read(FieldVisitor visitor) {
      try {
        reader.visits().invokeExact(visitor, record);
      } catch (RuntimeException | Error e) {
        throw e;
      } catch (Throwable e) {
        throw new FatalException(
            "cannot read a " + record.getClass().getName() + ": " + Text.reason(e), e);
      }
    }
  }

  public RecordFields(Class<R> type) {
    Require.that(
        type.isRecord()
            || (type.getClassLoader() != null
                && type != Fields.class
                && !Values.accessors(type).isEmpty()),
        "type",
        type.getName(),
        "it must be a record, a case class or a bean with getters");
    this.type = type;
  }

  public String className() {
    return type.getSimpleName();
  }

  public Schema schema() {
    return ClassSchema.of(type);
  }

  @Override
  public Fields apply(R record) {
    ClassReader known = reader;
    if (known == null) {
      known = READERS.get(type);
      reader = known;
    }
    return Fields.viewOf(new View(known, record));
  }

  private static ClassReader readerOf(Class<?> type) {
    Map<String, Method> accessors = Values.accessors(type);
    List<Method> methods = List.copyOf(accessors.values());
    return new ClassReader(List.copyOf(accessors.keySet()), visits(methods, 0, methods.size()));
  }

  /** Halved, because the JIT gives up on a long chain. */
  private static MethodHandle visits(List<Method> accessors, int from, int until) {
    if (until - from <= 1) {
      return from == until ? MethodHandles.empty(READING) : visit(accessors.get(from), from);
    }
    int middle = (from + until) >>> 1;
    return MethodHandles.foldArguments(
        visits(accessors, middle, until), visits(accessors, from, middle));
  }

  private static MethodHandle visit(Method accessor, int index) {
    Class<?> given = accessor.getReturnType();
    Class<?> taken =
        given == double.class
            ? given
            : Set.of(long.class, int.class, short.class, byte.class).contains(given)
                ? long.class
                : Object.class;
    String method =
        taken == double.class ? "visitDouble" : taken == long.class ? "visitLong" : "visit";
    try {
      MethodHandle visit =
          MethodHandles.lookup()
              .findVirtual(
                  FieldVisitor.class, method, MethodType.methodType(void.class, int.class, taken));
      return MethodHandles.filterArguments(
          MethodHandles.insertArguments(visit, 1, index),
          1,
          MethodHandles.lookup()
              .unreflect(accessor)
              .asType(MethodType.methodType(taken, Object.class)));
    } catch (ReflectiveOperationException e) {
      throw new FatalException("cannot read " + accessor + ": " + Text.reason(e), e);
    }
  }
}
