/** H2. It implements the public dialect interface, and is a model for writing one. */
@NullMarked
package dev.sinkpool.jdbc.internal.h2;

import org.jspecify.annotations.NullMarked;
