# Sourced by the other scripts. Every build takes these flags, so that lint, the tests and
# the packages compile each target once. ARMv6 code runs on every Raspberry Pi OS.
cd "$(dirname "$0")/.."
export CGO_ENABLED=0 GOARM=${GOARM:-6} GOFLAGS="${GOFLAGS:-} -trimpath -buildvcs=false"

staticcheck=honnef.co/go/tools/cmd/staticcheck@v0.8.2
nfpm=github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
apidiff=golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f

# tool PACKAGE@VERSION prints the program's path. It is installed beside the module,
# which keeps it out of go.mod.
tool() {
	bin=$PWD/.tools/${1#*@}
	program=$bin/$(basename "${1%@*}")
	[ -x "$program" ] || GOBIN=$bin go install -gcflags='github.com/...=-N -l -dwarf=false' -ldflags='-s -w' "$1" || return
	echo "$program"
}

# has_from_npm DIR tells whether .tools holds the packages of the lock file in DIR.
has_from_npm() {
	cmp -s "$1/package-lock.json" ".tools/$(basename "$1")/package-lock.json"
}

# from_npm DIR installs them. The lock file's copy says what is installed, so it stays only if that worked.
from_npm() {
	! has_from_npm "$1" || return 0
	into=.tools/$(basename "$1")
	echo "Installing $into from npm"
	mkdir -p "$into"
	cp "$1/package.json" "$1/package-lock.json" "$into"
	(cd "$into" && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >/dev/null) || { rm -rf "$into" && false; }
}

# from_git ARGS... prints nothing in a source tree without history.
from_git() {
	[ ! -e .git ] || git "$@" 2>/dev/null || true
}
