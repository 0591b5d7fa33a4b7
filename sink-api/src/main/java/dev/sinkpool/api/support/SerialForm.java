package dev.sinkpool.api.support;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.IntStream;

/**
 * Serializes values at set-up, to tell equal settings apart from others and to name what cannot
 * travel.
 */
public final class SerialForm extends ObjectOutputStream {
  private final Deque<Object> visited = new ArrayDeque<>();

  private SerialForm(OutputStream out) throws IOException {
    super(out);
    enableReplaceObject(true);
  }

  /**
   * A digest of the values' serialized form. It is never stored.
   *
   * @throws IllegalArgumentException naming the object that does not serialize, and its holder
   */
  public static String digest(String owner, Object... values) {
    var bytes = new ByteArrayOutputStream();
    try (SerialForm out = new SerialForm(bytes)) {
      try {
        out.writeObject(values);
      } catch (NotSerializableException e) {
        throw new IllegalArgumentException(
            owner
                + " cannot be sent to executors: "
                + e.getMessage()
                + " is not serializable"
                + out.holder()
                + ". Keep plain settings there, and create live objects on the executor.",
            e);
      }
    } catch (IOException e) {
      throw new IllegalArgumentException(owner + " cannot be serialized: " + Text.reason(e), e);
    }
    return Digest.hex(bytes.toByteArray());
  }

  @Override
  protected Object replaceObject(Object value) {
    visited.push(value);
    // The stream refers back to a string it has seen by identity, so equal strings must be one.
    return value instanceof String text ? text.intern() : value;
  }

  private String holder() {
    Object culprit =
        visited.stream().filter(value -> !(value instanceof Serializable)).findFirst().orElse(this);
    for (Object candidate : visited) {
      if (candidate instanceof SerializedLambda lambda) {
        if (IntStream.range(0, lambda.getCapturedArgCount())
            .anyMatch(i -> lambda.getCapturedArg(i) == culprit)) {
          return ", and is captured by a lambda in " + lambda.getCapturingClass().replace('/', '.');
        }
      }
      for (Class<?> type = candidate.getClass(); type != null; type = type.getSuperclass()) {
        for (Field field : type.getDeclaredFields()) {
          if (holds(field, candidate, culprit)) {
            return ", and is held by the field " + type.getName() + "." + field.getName();
          }
        }
      }
    }
    return "";
  }

  private static boolean holds(Field field, Object holder, Object value) {
    try {
      return !Modifier.isStatic(field.getModifiers())
          && field.trySetAccessible()
          && field.get(holder) == value;
    } catch (IllegalAccessException e) {
      return false;
    }
  }
}
