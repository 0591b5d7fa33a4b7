package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.binding.Pacer;
import org.apache.spark.SparkEnv;
import org.apache.spark.rpc.RpcCallContext;
import org.apache.spark.rpc.RpcEndpoint;
import org.apache.spark.rpc.RpcEndpointRef;
import org.apache.spark.rpc.RpcEnv;
import org.apache.spark.util.RpcUtils;
import org.jspecify.annotations.Nullable;
import scala.PartialFunction;
import scala.reflect.ClassTag$;
import scala.runtime.AbstractPartialFunction;
import scala.runtime.BoxedUnit;

/**
 * Lets tasks book their time with the driver, over Spark's own link to it. So {@code rate.records}
 * holds however many executors come and go.
 */
final class DriverPacer implements Pacer {
  private static final long serialVersionUID = 1L;
  private static final String NAME = "sinkpool-pacer";

  private transient @Nullable RpcEndpointRef driver;

  private DriverPacer() {}

  /** Called on the driver. */
  static DriverPacer start() {
    RpcEnv rpc = SparkEnv.get().rpcEnv();
    try {
      rpc.setupEndpoint(NAME, new Bookings(rpc));
    } catch (IllegalArgumentException isThereAlready) {
      // An earlier write has started it, and it lasts as long as the application.
    }
    return new DriverPacer();
  }

  @Override
  public long bookNanos(String sinkKey, long nanos) {
    try {
      if (driver == null) {
        driver = RpcUtils.makeDriverRef(NAME, SparkEnv.get().conf(), SparkEnv.get().rpcEnv());
      }
      // Classes of the JDK, since Spark's class loader may not know ours.
      return driver.askSync(
          new Object[] {sinkKey, nanos}, ClassTag$.MODULE$.<Long>apply(Long.class));
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      throw new TransientException(
          "the driver did not answer about rate.records: " + Text.reason(e), e);
    }
  }

  private record Bookings(RpcEnv rpcEnv) implements RpcEndpoint {
    @Override
    public PartialFunction<Object, BoxedUnit> receiveAndReply(RpcCallContext call) {
      return new AbstractPartialFunction<>() {
        @Override
        public boolean isDefinedAt(Object message) {
          return message instanceof Object[];
        }

        @Override
        public BoxedUnit apply(Object message) {
          Object[] booking = (Object[]) message;
          call.reply(Pacer.Local.THIS_JVM.bookNanos((String) booking[0], (Long) booking[1]));
          return BoxedUnit.UNIT;
        }
      };
    }
  }
}
