/**
 * The pool's face to Sinkpool's other modules: {@link dev.sinkpool.pool.binding.BoundSink}, its
 * leases, and the values that they exchange. Like the packages named {@code internal}, it may
 * change in any release.
 */
@NullMarked
package dev.sinkpool.pool.binding;

import org.jspecify.annotations.NullMarked;
