/** What the service loader must be able to reach. Not API. */
@NullMarked
package dev.sinkpool.tcp.internal;

import org.jspecify.annotations.NullMarked;
