/**
 * The pool and the path of a record through a lease. It may change in any release; sink-spark is
 * its only user outside this module.
 */
@NullMarked
package dev.sinkpool.pool.internal;

import org.jspecify.annotations.NullMarked;
