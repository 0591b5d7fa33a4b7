/** Makes sinks of the pipeline file's blocks. The only package that knows the transports. */
@NullMarked
package dev.sinkpool.app.sinks;

import org.jspecify.annotations.NullMarked;
