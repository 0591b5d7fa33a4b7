package dev.sinkpool.pipeline.internal.input;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.config.ConfigBlock;
import java.io.Serializable;
import java.util.concurrent.atomic.AtomicReference;

/** The settings that every source has for reading its records. */
public record InputFormat(int maxRecordSize, Encoding encoding, Envelope envelope)
    implements Serializable {
  public static InputFormat from(ConfigBlock source) {
    var encoding = new AtomicReference<>(Encoding.UTF_8);
    source.text("encoding", name -> encoding.set(Encoding.named(name)));
    return new InputFormat(
        SourceLimits.size(source, "max-record-size"),
        requireNonNull(encoding.get()),
        Envelope.from(source));
  }
}
