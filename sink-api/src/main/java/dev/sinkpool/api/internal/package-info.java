/**
 * Code that Sinkpool's own modules share. It may change in any release. Depends on the SPI alone.
 */
@NullMarked
package dev.sinkpool.api.internal;

import org.jspecify.annotations.NullMarked;
