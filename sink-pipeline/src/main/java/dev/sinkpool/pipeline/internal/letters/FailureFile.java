package dev.sinkpool.pipeline.internal.letters;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.DeadLetter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A transport that makes one named file of the dead letters of a commit. */
record FailureFile(LetterFiles files, String name) implements ConnectionFactory<DeadLetter> {
  @Override
  public Connection<DeadLetter> open() {
    List<DeadLetter> letters = new ArrayList<>();
    return new Connection<>() {
      @Override
      public void send(DeadLetter letter) {
        letters.add(letter);
      }

      @Override
      public void flush() {}

      @Override
      public void commit() {
        try {
          files.replace(name, letters);
          letters.clear();
        } catch (IOException e) {
          throw new TransientException(
              "cannot write to " + files.directory() + ": " + Text.reason(e), e);
        }
      }

      @Override
      public boolean isAlive() {
        return true;
      }

      @Override
      public void close() {}
    };
  }
}
