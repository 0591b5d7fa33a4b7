package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import java.util.UUID;
import java.util.function.Function;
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
 * Lets tasks ask the driver something, over Spark's own link to it. Questions and answers are of
 * the JDK's classes, since Spark's class loader may not know ours.
 */
final class DriverEndpoint implements Serializable, AutoCloseable {
  private static final long serialVersionUID = 1L;

  private final String name = "sinkpool-" + UUID.randomUUID();
  private transient @Nullable RpcEndpointRef driver;

  /** Called on the driver, which answers one question at a time until this is closed. */
  DriverEndpoint(Function<Object[], Object> answers) {
    RpcEnv rpc = SparkEnv.get().rpcEnv();
    driver = rpc.setupEndpoint(name, new Answering(rpc, answers));
  }

  Object ask(Object... question) {
    try {
      if (driver == null) {
        driver = RpcUtils.makeDriverRef(name, SparkEnv.get().conf(), SparkEnv.get().rpcEnv());
      }
      return driver.askSync(question, ClassTag$.MODULE$.AnyRef());
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new TransientException("Spark's driver did not answer: " + Text.reason(e), e);
    }
  }

  @Override
  public void close() {
    SparkEnv spark = SparkEnv.get();
    if (spark != null) {
      spark.rpcEnv().stop(driver);
    }
  }

  private record Answering(RpcEnv rpcEnv, Function<Object[], Object> answers)
      implements RpcEndpoint {
    @Override
    public PartialFunction<Object, BoxedUnit> receiveAndReply(RpcCallContext call) {
      return new AbstractPartialFunction<>() {
        @Override
        public boolean isDefinedAt(Object message) {
          return message instanceof Object[];
        }

        @Override
        public BoxedUnit apply(Object message) {
          call.reply(answers.apply((Object[]) message));
          return BoxedUnit.UNIT;
        }
      };
    }
  }
}
