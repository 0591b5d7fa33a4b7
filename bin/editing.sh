# shellcheck shell=bash
# What bin/fork and bin/new-sink share.

refuse() {
  echo "$(basename "$0"): $1" >&2
  exit 2
}

# Reads the lines of standard input into the named array; bash 3 has no mapfile.
mapfile_lines() {
  IFS=$'\n' read -r -d '' -a "$1" || true
}

group_of() {
  sed -n 's|.*<groupId>\(.*\)</groupId>.*|\1|p' "$1/pom.xml" | head -n 1
}

is_package() {
  local keywords='abstract|assert|boolean|break|byte|case|catch|char|class|const|continue|default|do|double|else|enum'
  keywords+='|extends|false|final|finally|float|for|goto|if|implements|import|instanceof|int|interface|long|native|new'
  keywords+='|null|package|private|protected|public|return|short|static|strictfp|super|switch|synchronized|this|throw'
  keywords+='|throws|transient|true|try|void|volatile|while'
  [[ $1 =~ ^[a-z][a-z0-9_]*(\.[a-z][a-z0-9_]*)*$ && ! .$1. =~ \.($keywords)\. && $1. != java.* ]]
}

need_empty_directory() {
  [[ ! -e $1 || (-d $1 && -z $(ls -A "$1")) ]] || refuse "$1 exists, and is not an empty directory"
}

need_maven() {
  command -v mvn >/dev/null || refuse "this needs Maven, and mvn is not on the PATH"
}

# New names change the order of imports and the length of lines, and the build checks both.
reformat() {
  local output
  output=$(mvn -B -q spotless:apply 2>&1) || refuse "the files are written, but mvn spotless:apply failed: $output"
}
