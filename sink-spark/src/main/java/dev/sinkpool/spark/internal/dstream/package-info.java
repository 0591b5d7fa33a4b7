/** The output of a DStream, and what its checkpoints must prove. */
@NullMarked
package dev.sinkpool.spark.internal.dstream;

import org.jspecify.annotations.NullMarked;
