package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the components of a Java record, all in one method handle that the JIT can inline. */
public final class RecordFields<R> implements SerializableFunction<R, Fields> {
  private static final long serialVersionUID = 1L;

  private final Class<R> type;
  private transient volatile @Nullable Reader reader;

  private record Reader(List<String> names, MethodHandle values) {}

  private static final ClassValue<Reader> READERS =
      new ClassValue<>() {
        @Override
        protected Reader computeValue(Class<?> type) {
          return readerOf(type);
        }
      };

  public RecordFields(Class<R> type) {
    Require.that(type.isRecord(), "type", type.getName(), "it must be a record class");
    this.type = type;
  }

  /** The record class, for checking against the table. */
  public Class<R> type() {
    return type;
  }

  @Override
  public Fields apply(R record) {
    Reader known = reader;
    if (known == null) {
      known = READERS.get(type);
      reader = known;
    }
    try {
      return Fields.of(known.names(), (Object[]) known.values().invokeExact((Object) record));
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new FatalException("cannot read a " + type.getName() + ": " + Text.reason(e), e);
    }
  }

  private static Reader readerOf(Class<?> type) {
    RecordComponent[] components = type.getRecordComponents();
    MethodHandle[] accessors =
        Arrays.stream(components).map(RecordFields::accessor).toArray(MethodHandle[]::new);
    MethodHandle intoArray =
        MethodHandles.identity(Object[].class).asCollector(Object[].class, components.length);
    MethodHandle fromOneRecord =
        MethodHandles.permuteArguments(
            MethodHandles.filterArguments(intoArray, 0, accessors),
            MethodType.methodType(Object[].class, Object.class),
            new int[components.length]);
    return new Reader(
        List.copyOf(Arrays.stream(components).map(RecordComponent::getName).toList()),
        fromOneRecord);
  }

  private static MethodHandle accessor(RecordComponent component) {
    try {
      Method method = component.getAccessor();
      method.setAccessible(true);
      // Integer columns take a Long, so boxing an int as one spares a second box.
      Class<?> boxedAs = component.getType() == int.class ? long.class : component.getType();
      return MethodHandles.lookup()
          .unreflect(method)
          .asType(MethodType.methodType(boxedAs, Object.class))
          .asType(MethodType.methodType(Object.class, Object.class));
    } catch (IllegalAccessException e) {
      throw new FatalException("cannot read " + component + ": " + Text.reason(e), e);
    }
  }
}
