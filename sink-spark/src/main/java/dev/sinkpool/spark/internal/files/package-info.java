/** Files that appear whole or not at all. */
@NullMarked
package dev.sinkpool.spark.internal.files;

import org.jspecify.annotations.NullMarked;
