package dev.sinkpool.api.config;

import dev.sinkpool.api.support.Text;
import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;
import java.util.regex.Pattern;

/** Finds the key that a misspelt one was meant to be. */
final class Spelling {
  private Spelling() {}

  /** The closest candidate, if it is close enough to be a slip or an abbreviation. */
  static Optional<String> nearest(String word, Collection<String> candidates) {
    String typed = Text.looseName(word);
    return candidates.stream()
        .filter(candidate -> isClose(typed, Text.looseName(candidate)))
        .min(Comparator.comparingInt(candidate -> distance(typed, Text.looseName(candidate))));
  }

  /**
   * The candidate of which the word is a slip. It is stricter, for where any other word is allowed.
   */
  static Optional<String> slipOf(String word, Collection<String> candidates) {
    String typed = Text.looseName(word);
    return candidates.stream()
        .filter(
            candidate -> {
              String key = Text.looseName(candidate);
              return distance(typed, key) <= (key.length() < 8 ? 1 : 2)
                  || typed.matches(Pattern.quote(key) + "(maxsize|records|bytes)");
            })
        .findFirst();
  }

  private static boolean isClose(String a, String b) {
    int shorter = Math.min(a.length(), b.length());
    return distance(a, b) <= Math.max(1, shorter / 3)
        || (shorter >= 4 && (a.startsWith(b) || b.startsWith(a)));
  }

  /** Edits needed to turn one word into the other; swapping two neighbours counts as one. */
  private static int distance(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int replace = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(replace, 1 + Math.min(cost[i - 1][j], cost[i][j - 1]));
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
