# shellcheck shell=bash
# What bin/fork, bin/new-sink and bin/new-job share. They set root, and usage.
# shellcheck disable=SC2034,SC2154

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

# The names of this project's transports, a line each.
transports_here() {
  (cd "$root" && find sink-*/src/main -name '*.SinkType' | sed 's|^sink-||; s|/.*||' | sort)
}

# Sets name, into and group from the arguments NAME [--into DIR] [--group GROUP].
read_arguments() {
  name="" into="" group=""
  while (($#)); do
    case $1 in
      --into=* | --group=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" && continue ;;
      --into) into=${2:-} ;;
      --group) group=${2:-} ;;
      -h | --help) echo "$usage" && exit 0 ;;
      -*) refuse "there is no option $1; $usage" ;;
      *) [[ -z $name ]] || refuse "$usage"; name=$1 && shift && continue ;;
    esac
    [[ -n ${2:-} ]] || refuse "$1 needs a value; $usage"
    shift 2
  done
  [[ -n $name ]] || refuse "$usage"
}

# Sets package, class and version, from name and group.
derive_names() {
  package=$group.${name//-/}
  if [[ ! $name =~ ^[a-z][a-z0-9]*(-[a-z0-9]+)*$ ]] || ! is_package "$package"; then
    refuse "$name in $group will not do; use words of lower-case letters and digits, joined by single dashes, and no Java keyword"
  fi
  class=$(echo "$name" | awk -F- '{ for (i = 1; i <= NF; i++) printf "%s%s", toupper(substr($i, 1, 1)), substr($i, 2) }')
  version=$(sed -n 's|.*<version>\(.*\)</version>.*|\1|p' "$root/pom.xml" | head -n 1)
}

# from_template TEMPLATE TARGET
from_template() {
  mkdir -p "$(dirname "$2")"
  sed "s/@name@/$name/g; s/@group@/$group/g; s/@package@/$package/g; s/@Name@/$class/g; s/@version@/$version/g" "$root/bin/$1.in" >"$2"
}

# insert_before FILE PATTERN TEXT puts the text before the first line that matches.
insert_before() {
  local edited
  edited=$(TEXT=$3 awk -v pattern="$2" '!done && $0 ~ pattern { print ENVIRON["TEXT"]; done = 1 } { print } END { exit !done }' "$1") ||
    refuse "$1 has no line like $2; add this to it by hand: $3"
  printf '%s\n' "$edited" >"$1"
}

# dependency NAME INDENT [VERSION] prints a dependency on one of this project's transports.
dependency() {
  printf '%s\n' "<dependency>" "  <groupId>$(group_of "$root")</groupId>" "  <artifactId>sink-$1</artifactId>" \
    ${3:+"  <version>$3</version>"} "</dependency>" | sed "s/^/$2/"
}
