/** H2. It uses the public dialect interface alone, and is a model for writing one. */
@NullMarked
package dev.sinkpool.jdbc.internal.h2;

import org.jspecify.annotations.NullMarked;
