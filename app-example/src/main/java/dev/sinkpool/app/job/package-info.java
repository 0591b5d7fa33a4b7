// needs: jdbc tcp
/**
 * A Spark job written by hand, without a pipeline file. Start at {@link
 * dev.sinkpool.app.job.OrdersJob}.
 */
@NullMarked
package dev.sinkpool.app.job;

import org.jspecify.annotations.NullMarked;
