package dev.sinkpool.pipeline.internal.state;

import com.fasterxml.jackson.annotation.JsonProperty;

/**
 * A file that has been taken up. Part of the state's stored format.
 *
 * @param shard its name in positions and ledgers, which it keeps when it is renamed
 * @param uri where it was last seen
 * @param key the file system's identity for it, or empty
 * @param head a digest of its first line
 * @param length how much of it may have been delivered
 * @param tailDigest a digest of the bytes just before that
 */
public record KnownFile(
    String shard,
    String uri,
    String key,
    String head,
    long length,
    @JsonProperty("seam") String tailDigest) {
  /** The same file, known up to another length. */
  public KnownFile upTo(long otherLength, String otherTailDigest) {
    return new KnownFile(shard, uri, key, head, otherLength, otherTailDigest);
  }

  /** What a ledger notes of the file. Part of the ledger's stored format. */
  public String note() {
    return head + " " + length + " " + tailDigest + " " + uri + " " + key;
  }

  public static KnownFile ofNote(String shard, String note) {
    String[] words = note.split(" ", 5);
    return new KnownFile(shard, words[3], words[4], words[0], Long.parseLong(words[1]), words[2]);
  }
}
