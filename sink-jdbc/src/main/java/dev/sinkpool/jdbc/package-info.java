/**
 * The JDBC transport; start at {@link dev.sinkpool.jdbc.Jdbc}. You supply the driver.
 *
 * <p>It depends on the SPI, and on the internal packages other than those of the databases.
 */
@NullMarked
package dev.sinkpool.jdbc;

import org.jspecify.annotations.NullMarked;
