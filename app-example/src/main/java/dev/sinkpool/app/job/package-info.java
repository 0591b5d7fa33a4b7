// needs: jdbc tcp
/**
 * A Spark job written by hand and wired with Guice, without a pipeline file. Start at {@link
 * dev.sinkpool.app.job.OrdersJob}. Depends on sink-spark and the JDBC and TCP transports; its
 * rehearsal also on the embedded servers.
 */
@NullMarked
package dev.sinkpool.app.job;

import org.jspecify.annotations.NullMarked;
