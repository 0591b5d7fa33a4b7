// needs: history
package dev.sinkpool.spark;

import dev.sinkpool.spark.internal.dstream.StreamOutput;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;

/**
 * The class that the DStream checkpoints of releases 1.0 and 1.1 name. It is here to refuse them in
 * plain words.
 */
final class HaltingOutput implements Serializable {
  private static final long serialVersionUID = 1L;

  private HaltingOutput() {}

  private void readObject(ObjectInputStream in) throws IOException {
    throw StreamOutput.ofAnotherRelease(null);
  }
}
