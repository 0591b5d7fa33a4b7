/**
 * Picks the kind of write for a Dataset, whether of a batch job or of a query. Depends on {@code
 * write} and all that it depends on, and on {@code dstream}.
 */
@NullMarked
package dev.sinkpool.spark.internal.dataset;

import org.jspecify.annotations.NullMarked;
