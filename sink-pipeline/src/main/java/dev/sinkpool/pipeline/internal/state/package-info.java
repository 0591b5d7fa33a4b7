/** What a restart resumes from. Depends on the Spark bindings and Jackson. */
@NullMarked
package dev.sinkpool.pipeline.internal.state;

import org.jspecify.annotations.NullMarked;
