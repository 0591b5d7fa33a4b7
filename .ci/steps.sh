# shellcheck shell=bash
# Runs the steps of .ci/run, one for each core at a time, and prints how long each took.

work=$(mktemp -d)
declare -A running=() began=() # By process id
times=()

# step COMMAND... runs by itself.
step() {
  local start=$SECONDS
  printf '\n=== %s\n' "$*"
  "$@"
  note "$start" "$*"
}

# beside COMMAND... waits for a free core, and starts there. Its output is shown once it has ended.
beside() {
  await_fewer_than "$(nproc)"
  set -m # A process group of its own, so that a failure elsewhere ends its servers too.
  (exec >"$work/$BASHPID.log" 2>&1 </dev/null && "$@") &
  set +m
  running[$!]=$*
  began[$!]=$SECONDS
  printf '\n--- started %s\n' "$*"
}

await_fewer_than() {
  local id status
  while ((${#running[@]} >= $1)); do
    sleep 1
    for id in "${!running[@]}"; do
      if kill -0 "$id" 2>/dev/null; then continue; fi
      status=0
      wait "$id" || status=$?
      printf '\n=== %s\n' "${running[$id]}"
      cat "$work/$id.log"
      if ((status)); then
        echo "FAILED: ${running[$id]}" >&2
        exit "$status"
      fi
      note "${began[$id]}" "${running[$id]}"
      unset "running[$id]"
    done
  done
}

note() {
  times+=("$(printf '%7d %7d  %s' "$1" $((SECONDS - $1)) "$2")")
}

end() {
  local status=$? id
  for id in "${!running[@]}"; do kill -- "-$id" 2>/dev/null || true; done
  printf '\n%s\n' '  start seconds  step'
  printf '%s\n' "${times[@]}"
  if ((status)); then
    echo "failed after $SECONDS seconds; the logs and reports are in $work" >&2
  else
    rm -rf "$work"
    echo "passed in $SECONDS seconds"
  fi
}
trap end EXIT
