package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.Fields;

/** An element that carries a row, by which {@link Recounting} can know it again. */
public interface HasFields {
  Fields fields();
}
