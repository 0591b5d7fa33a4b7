/** The databases that run inside the JVM. Each needs only a small dialect over the generic path. */
@NullMarked
package dev.sinkpool.jdbc.internal.embedded;

import org.jspecify.annotations.NullMarked;
