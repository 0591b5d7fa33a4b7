/**
 * The few helpers that every transport needs: deadlines, redaction, checks of settings, and text.
 * Depends on the SPI alone.
 */
@NullMarked
package dev.sinkpool.api.support;

import org.jspecify.annotations.NullMarked;
