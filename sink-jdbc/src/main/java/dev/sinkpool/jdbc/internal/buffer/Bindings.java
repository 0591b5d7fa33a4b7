package dev.sinkpool.jdbc.internal.buffer;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.mapping.ParameterBinder;
import dev.sinkpool.jdbc.internal.session.WriteDialect;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.io.StringWriter;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link ParameterBinder} set on a statement for one record. It can be set again later,
 * whatever has become of the record and of the arrays, dates and streams that it lent.
 */
final class Bindings implements InvocationHandler {
  private final PreparedStatement statement;
  private final PreparedStatement recorder;
  private final WriteDialect dialect;
  private List<Call> calls = new ArrayList<>();

  /** One call of a setter. */
  record Call(Method setter, List<@Nullable Object> arguments) {}

  private record StreamCopy(ByteBuffer bytes) {}

  private record ReaderCopy(String text) {}

  /** Calls other than of parameter setters go to the statement. */
  Bindings(PreparedStatement statement, WriteDialect dialect) {
    this.dialect = dialect;
    this.statement = statement;
    this.recorder =
        (PreparedStatement)
            Proxy.newProxyInstance(
                Bindings.class.getClassLoader(), new Class<?>[] {PreparedStatement.class}, this);
  }

  <T> List<Call> of(ParameterBinder<T> binder, T record) throws SQLException {
    calls = new ArrayList<>();
    statement.clearParameters();
    binder.bind(recorder, record);
    return calls;
  }

  @Override
  public @Nullable Object invoke(
      Object proxy, Method method, @Nullable Object @Nullable [] arguments) throws SQLException {
    if (arguments == null || method.getDeclaringClass() != PreparedStatement.class) {
      return call(statement, method, arguments);
    }
    List<@Nullable Object> copies = new ArrayList<>(arguments.length);
    for (Object argument : arguments) {
      copies.add(copyOf(argument));
    }
    Call call = new Call(method, copies);
    calls.add(call);
    set(statement, List.of(call)); // so that the driver's objections are about this record
    return null;
  }

  void set(PreparedStatement target, List<Call> calls) throws SQLException {
    for (Call call : calls) {
      @Nullable Object[] arguments = call.arguments().toArray();
      // Drivers refuse an Instant, or give it the JVM's zone.
      if (arguments.length == 2 && arguments[1] instanceof Instant instant) {
        dialect.bind(
            target, (Integer) requireNonNull(arguments[0]), instant, "timestamp with time zone");
        continue;
      }
      if (arguments[1] instanceof StreamCopy copy) {
        arguments[1] = new ByteArrayInputStream(copy.bytes().array());
      } else if (arguments[1] instanceof ReaderCopy copy) {
        arguments[1] = new StringReader(copy.text());
      }
      call(target, call.setter(), arguments);
    }
  }

  /** The values alone, in the order in which they were set. */
  static @Nullable Object[] values(List<Call> calls) {
    return calls.stream()
        .map(call -> call.setter().getName().equals("setNull") ? null : call.arguments().get(1))
        .toArray();
  }

  @SuppressWarnings("JavaUtilDate")
  private static @Nullable Object copyOf(@Nullable Object argument) throws SQLException {
    try {
      if (argument instanceof InputStream stream) {
        return new StreamCopy(ByteBuffer.wrap(stream.readAllBytes()));
      }
      if (argument instanceof Reader reader) {
        StringWriter text = new StringWriter();
        reader.transferTo(text);
        return new ReaderCopy(text.toString());
      }
    } catch (IOException e) {
      throw new SQLException("a parameter cannot be read: " + Text.reason(e), e);
    }
    if (argument != null && argument.getClass().isArray()) {
      int length = java.lang.reflect.Array.getLength(argument);
      Object copy =
          java.lang.reflect.Array.newInstance(argument.getClass().getComponentType(), length);
      System.arraycopy(argument, 0, copy, 0, length);
      return copy;
    }
    if (argument instanceof StringBuilder text) {
      return text.toString();
    }
    return argument instanceof java.util.Date date ? date.clone() : argument;
  }

  private static @Nullable Object call(
      PreparedStatement target, Method method, @Nullable Object @Nullable [] arguments)
      throws SQLException {
    try {
      return method.invoke(target, arguments);
    } catch (ReflectiveOperationException e) {
      throw e.getCause() instanceof SQLException refusal
          ? refusal
          : new SQLException(method.getName() + " failed: " + e.getCause(), e);
    }
  }
}
