package dev.sinkpool.pipeline.internal.input;

import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Knows the archives and binary formats that cannot be read, and would only make dead letters of
 * noise.
 */
final class PackedFormats {
  /** How each begins, in hex. */
  private static final Map<String, Pattern> SIGNATURES =
      Map.ofEntries(
          format("zstd", "28b52ffd|5.2a4d18"),
          format("bzip2", "425a683.(314159265359|177245385090)"),
          format("xz", "fd377a585a00"),
          format("lzma", "5d0000"),
          format("lzip", "4c5a495001"),
          format("lzop", "894c5a4f"),
          format("lz4", "04224d18|02214c18"),
          format("snappy", "ff060000734e61507059|82534e41505059"),
          format("compress", "1f9d"),
          format("zlib", "78(01|9c|da)"),
          format("doubly gzipped", "1f8b"),
          format("zip", "504b0(304|506|708)"),
          format("7z", "377abcaf271c"),
          format("rar", "526172211a07"),
          format("tar", ".{514}7573746172(00|202000)"),
          format("Unix ar", "213c617263683e0a"),
          format("cpio", "30373037303[127]|c771"),
          format("Parquet", "5041523115"),
          format("ORC", "4f5243(?![2-7])"),
          format("Avro", "4f626a01"));

  /** Those without a signature, such as Hadoop's own form of snappy. */
  private static final Pattern ENDING =
      Pattern.compile("(?is).*\\.(br|snappy|deflate|lz4|lzo|lzo_deflate|tar)");

  private PackedFormats() {}

  private static Map.Entry<String, Pattern> format(String name, String hex) {
    return Map.entry(name, Pattern.compile(hex));
  }

  /**
   * The format of a file with this name, by the first bytes of its content; nothing if it may be
   * JSON.
   */
  static Optional<String> of(String name, byte[] head, Encoding encoding) {
    String hex = HexFormat.of().formatHex(head);
    Matcher ending = ENDING.matcher(name);
    boolean looksLikeJson =
        new String(head, encoding.charset()).matches("(?s)\uFEFF?[\\s\\[]*(\\{\\s*\"[^\\x00]*)?");
    return SIGNATURES.entrySet().stream()
        .filter(format -> format.getValue().matcher(hex).lookingAt())
        .map(Map.Entry::getKey)
        .findFirst()
        .or(
            () ->
                ending.matches() && !looksLikeJson
                    ? Optional.of(ending.group(1))
                    : Optional.empty());
  }
}
