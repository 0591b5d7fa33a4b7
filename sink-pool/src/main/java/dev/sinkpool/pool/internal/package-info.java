/** The pool, and the path of a record through a lease. No other module may use it. */
@NullMarked
package dev.sinkpool.pool.internal;

import org.jspecify.annotations.NullMarked;
