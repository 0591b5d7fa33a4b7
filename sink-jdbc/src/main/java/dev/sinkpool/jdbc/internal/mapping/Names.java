package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.support.Text;
import java.util.List;

/** Finds a name among others: exactly, or else ignoring case, spaces, {@code _} and {@code -}. */
final class Names {
  private Names() {}

  /** The position of the name, or -1. Throws {@link Unfit} if several fit equally well. */
  static int find(String name, List<String> among) {
    int exact = among.indexOf(name);
    if (exact >= 0) {
      return exact;
    }
    String loose = Text.looseName(name);
    List<String> alike =
        among.stream().filter(other -> Text.looseName(other).equals(loose)).toList();
    if (alike.size() > 1) {
      throw new Unfit(Text.quote(name) + " could be any of " + alike);
    }
    return alike.isEmpty() ? -1 : among.indexOf(alike.get(0));
  }
}
