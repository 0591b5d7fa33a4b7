package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.SparkEnv;
import org.apache.spark.network.util.JavaUtils;
import org.apache.spark.serializer.SerializerInstance;
import scala.reflect.ClassTag$;

/**
 * Values as bytes, for the way from a task to the driver. Spark may be set to Kryo, which cannot
 * copy Java records or exceptions, and it collects a partition before it serializes any of it.
 */
final class JavaSerialization {
  private JavaSerialization() {}

  /** Each value is written as it is now, so its object may be reused for the next. */
  static byte[] write(Iterator<?> values) {
    var bytes = new ByteArrayOutputStream();
    try (var out = new ObjectOutputStream(bytes)) {
      while (values.hasNext()) {
        Object value = values.next();
        out.writeBoolean(true);
        out.writeObject(value == null || value instanceof Serializable ? value : BySpark.of(value));
        out.reset();
      }
      out.writeBoolean(false);
    } catch (IOException e) {
      throw new FatalException("a record cannot be sent to the driver: " + e, e);
    }
    return bytes.toByteArray();
  }

  static <V> List<V> read(byte[] serialized) {
    List<V> values = new ArrayList<>();
    try (var in =
        new ObjectInputStream(new ByteArrayInputStream(serialized)) {
          @Override
          protected Class<?> resolveClass(ObjectStreamClass type)
              throws IOException, ClassNotFoundException {
            try {
              return Class.forName(
                  type.getName(), false, Thread.currentThread().getContextClassLoader());
            } catch (ClassNotFoundException e) {
              return super.resolveClass(type);
            }
          }
        }) {
      while (in.readBoolean()) {
        @SuppressWarnings("unchecked")
        V value = (V) in.readObject();
        values.add(value);
      }
    } catch (IOException | ClassNotFoundException e) {
      throw new FatalException("a record cannot be read on the driver: " + e, e);
    }
    return values;
  }

  /** A value that only Spark's own serializer may be able to copy. */
  private static final class BySpark implements Serializable {
    private static final long serialVersionUID = 1L;
    private static final ThreadLocal<SerializerInstance> SERIALIZER =
        ThreadLocal.withInitial(() -> SparkEnv.get().serializer().newInstance());
    private final byte[] bytes;

    private BySpark(byte[] bytes) {
      this.bytes = bytes;
    }

    static BySpark of(Object value) {
      return new BySpark(
          JavaUtils.bufferToArray(SERIALIZER.get().serialize(value, ClassTag$.MODULE$.AnyRef())));
    }

    private Object readResolve() {
      return SERIALIZER
          .get()
          .deserialize(
              ByteBuffer.wrap(bytes),
              Thread.currentThread().getContextClassLoader(),
              ClassTag$.MODULE$.AnyRef());
    }
  }
}
