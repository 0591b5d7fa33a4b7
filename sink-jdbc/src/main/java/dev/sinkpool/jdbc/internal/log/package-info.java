/**
 * Logs what many connections would each say, once for the JVM.
 *
 * <p>It depends on nothing else in this module.
 */
@NullMarked
package dev.sinkpool.jdbc.internal.log;

import org.jspecify.annotations.NullMarked;
