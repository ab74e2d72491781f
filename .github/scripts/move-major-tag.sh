#!/usr/bin/env bash
# Given a version tag such as v1.4.2, points the tag v1 on `origin` at the same commit.
set -euo pipefail

fail() {
  echo "$1" >&2
  exit 1
}

tag=${1:-}
[[ $tag =~ ^(v[0-9]+)\.[0-9]+\.[0-9]+$ ]] || fail "\"$tag\" is not a version tag. Give one such as v1.4.2."
major=${BASH_REMATCH[1]}

# Another release may have been tagged since this clone was made.
git fetch --quiet --force --tags origin
commit=$(git rev-parse --quiet --verify "refs/tags/$tag^{commit}") || fail "There is no tag $tag. Push it first."

version=$(git show "$commit:package.json" | node -p 'JSON.parse(fs.readFileSync(0)).version')
[ "v$version" = "$tag" ] ||
  fail "package.json has the version $version at $tag. Delete the tag, and tag a commit that has the same version."

newest=$(git tag --list --sort=version:refname "$major.*" | grep -E '^v[0-9]+\.[0-9]+\.[0-9]+$' | tail -n 1)
if [ "$newest" != "$tag" ]; then
  echo "$major was not moved, because $newest is newer than $tag."
  exit 0
fi

git push --quiet --force origin "$commit:refs/tags/$major"
echo "$major now points at $tag."
