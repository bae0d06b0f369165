# shellcheck shell=bash disable=SC2154,SC2034
# Compares the API with that of an earlier commit. Part of ./run, which sets $root and $java.

# The last release. A server gives out a single commit only by its full name.
release=dbb52497dab31566384d0cfb69ae8922b38188f3

has_commit() { git -C "$root" rev-parse --quiet --verify "$1^{commit}" >/dev/null 2>&1; }

# Succeeds if this checkout has the release, or can get it from its own origin. Else sets $why_not.
find_release() {
  local options=(--quiet --no-tags)
  # An export may lie within some other repository.
  if [[ ! -e $root/.git ]] || ! has_commit HEAD; then
    why_not="this is no Git checkout, so it lacks the release, commit $release"
    return 1
  fi
  has_commit "$release" && return
  [[ $(git -C "$root" rev-parse --is-shallow-repository) == false ]] || options+=(--depth=1)
  if git -C "$root" remote get-url origin >/dev/null 2>&1; then
    say "Fetching the release from origin"
    GIT_TERMINAL_PROMPT=0 git -C "$root" fetch "${options[@]}" origin "$release" || true
  fi
  why_not="the release, commit $release, is not in this clone and could not be fetched from its origin"
  has_commit "$release"
}

# Fails if the working tree's API breaks anything of that commit's.
compare_api() (
  path=$(exclusively module_path packaging-tests)
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  say "Comparing the API with that of $1"
  git -C "$root" archive --prefix=commit/ "$1" | tar -x -C "$work"
  "$java" -XX:TieredStopAtLevel=1 -cp "$path" org.sundials4j.packaging.Compatibility \
    "$work/commit" "$root" "$work"
)
