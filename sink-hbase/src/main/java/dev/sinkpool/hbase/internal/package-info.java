/** What the service loader must be able to reach. Not API. */
@NullMarked
package dev.sinkpool.hbase.internal;

import org.jspecify.annotations.NullMarked;
