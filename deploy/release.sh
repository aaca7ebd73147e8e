#!/usr/bin/env bash
# Builds the release archives and their checksums into dist/VERSION.
set -euo pipefail
cd "$(dirname "$0")/.."

version=${1:-}
if [[ ! $version =~ ^v[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ ]]; then
  echo "usage: deploy/release.sh VERSION [SYSTEM/ARCH...], such as v1.2.0 linux/amd64" >&2
  exit 2
fi
targets=("${@:2}")
((${#targets[@]})) || targets=({linux,darwin,windows}/{amd64,arm64})

known=$(go tool dist list)
for target in "${targets[@]}"; do
  grep -qxF -- "$target" <<<"$known" || { echo "$target is not in 'go tool dist list'" >&2; exit 2; }
done
out=dist/$version
[[ ! -e $out ]] || { echo "$out exists: remove it, or choose another version" >&2; exit 1; }
command -v zip >/dev/null || { echo "install zip, for the Windows archives" >&2; exit 1; }
checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)

# What a target needs before it can start without --database-url. See platforms in internal/postgres.
caveat() {
  case $1 in
    linux/amd64 | linux/arm64 | linux/ppc64le | darwin/amd64 | darwin/arm64) ;;
    windows/amd64) echo "The Postgres that sysrisk downloads needs Microsoft's Visual C++ Redistributable for x64. Install that first, or use --database-url." ;;
    *) echo "sysrisk may find no Postgres to download for $1. Install Postgres 14 or later first, or use --database-url." ;;
  esac
}

# The folder appears only when it is complete.
umask 022
mkdir -p dist
work=$(mktemp -d "$PWD/dist/.partial.XXXXXX")
trap 'rm -rf "$work"' EXIT
mkdir "$work/archives"

for target in "${targets[@]}"; do
  system=${target%/*} arch=${target#*/}
  name=sysrisk_${version}_${system}_$arch program=sysrisk
  [[ $system != windows ]] || program=sysrisk.exe
  echo "building $name" >&2
  CGO_ENABLED=0 GOOS=$system GOARCH=$arch \
    go build -trimpath -ldflags "-s -w -X main.release=$version" -o "$work/$name/$program" ./cmd/server
  go run ./deploy/notices -target "$target" ./cmd/server >"$work/$name/THIRD_PARTY_NOTICES.txt"
  note=$(caveat "$target")
  [[ -z $note ]] || echo "$note See docs/postgres.md." | tee "$work/$name/READ-ME-FIRST.txt" >&2
  # Tracked files only, so that no secret or stray file is shipped.
  git -c tar.umask=022 archive HEAD README.md SECURITY.md CONTRIBUTING.md docs deploy ':(exclude)*.go' ':(exclude)deploy/release.sh' | tar -x -C "$work/$name"
  if [[ $system == windows ]]; then
    (cd "$work" && zip -qrX "archives/$name.zip" "$name")
  else
    tar -czf "$work/archives/$name.tar.gz" --owner=0 --group=0 --numeric-owner -C "$work" "$name"
  fi
done

(cd "$work/archives" && "${checksum[@]}" sysrisk_* >SHA256SUMS)
mv "$work/archives" "$out"
cat "$out/SHA256SUMS"
