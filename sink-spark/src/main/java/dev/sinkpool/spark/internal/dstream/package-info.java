/**
 * The output of a DStream, and what its checkpoints must prove. Depends on the pool and {@code
 * metrics}.
 */
@NullMarked
package dev.sinkpool.spark.internal.dstream;

import org.jspecify.annotations.NullMarked;
