# shellcheck shell=bash
# needs: jdbc|pipeline
# What bin/sinkpool and bin/bench share: build a module if need be, and exec its JVM.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

is_stale() {
  local classpath=$1
  [[ -s $classpath ]] || return 0
  [[ -n $(find "$root"/pom.xml "$root"/*/pom.xml "$root"/*/src/main -newer "$classpath" -print -quit) ]] && return 0
  # A checkout that was moved or copied still names its old place.
  ! grep -qF "$root/sink-api/" "$classpath"
}

build() {
  local module=$1 log
  if ! command -v mvn >/dev/null; then
    echo "sinkpool: building needs Maven, and mvn is not on the PATH" >&2
    exit 2
  fi
  echo "building $module; a first build downloads Spark, which takes minutes" >&2
  log=$(mktemp)
  if ! (cd "$root" && mvn -B -q -Dquick -DskipTests -pl "$module" -am package) >"$log" 2>&1 </dev/null; then
    rm -f "$root/$module/target/runtime.classpath"
    tail -n 40 "$log" >&2
    exit 2
  fi
  rm "$log"
  touch "$root/$module/target/runtime.classpath"
}

# launch MODULE MAIN-CLASS [ARGUMENT...]
launch() {
  local module=$1 main=$2 classpath=$root/$1/target/runtime.classpath
  shift 2
  if is_stale "$classpath"; then build "$module"; fi

  # Under the C locale the JVM cannot name a file that has an accent.
  if [[ $(locale charmap 2>/dev/null) != UTF-8 ]]; then export LC_ALL=C.UTF-8; fi
  local options=()
  read -ra options <<<"${JAVA_OPTS:-}"
  exec "${JAVA_HOME:+$JAVA_HOME/bin/}java" "@$root/bin/jvm.options" -XX:+UseParallelGC \
    -Dlog4j2.configurationFile=classpath:sinkpool-log4j2.properties ${options[@]+"${options[@]}"} \
    -cp "$root/$module/target/classes:$(<"$classpath"):$(<"${classpath%/*}/provided.classpath")${SINKPOOL_CLASSPATH:+:$SINKPOOL_CLASSPATH}" "$main" "$@"
}
