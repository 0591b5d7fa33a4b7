package dev.sinkpool.app.demo;

import java.io.Closeable;
import java.io.IOException;
import java.io.PrintStream;

/** An embedded server that the demo writes to. */
interface DemoTarget extends Closeable {
  /** The name of its sink. */
  String name();

  /** The content of its sink's block in the pipeline file. */
  String settings();

  /** What the server itself says has arrived. */
  Found readBack();

  /** Causes a fault that the pipeline should ride out, and says which. */
  void disturb(PrintStream console) throws IOException;

  /** The number of records, and of different ids among them. */
  record Found(long records, long ids) {}
}
