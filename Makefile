export CGO_ENABLED := 0
PREFIX ?= /usr/local

.PHONY: build run quick test cross desktop package image update test-image install uninstall bench mutants campaign learning figures timing clean

build:
	scripts/build stoker

# The built-in simulated grate, a plant minute every two seconds. It shows the panel's
# address. ARGS adds flags.
run: build
	./stoker run --speed 30 $(ARGS)

# Lint and the unit tests, for daily work.
quick:
	@scripts/quick

test:
	@scripts/test

cross:
	GOOS=linux GOARCH=arm64 scripts/build dist/stoker-linux-arm64
	GOOS=linux GOARCH=arm GOARM=7 scripts/build dist/stoker-linux-armv7
	GOOS=linux GOARCH=arm GOARM=6 scripts/build dist/stoker-linux-armv6

# For simulating and identifying on a desktop. These are built, never tested.
desktop:
	GOOS=darwin GOARCH=arm64 scripts/build dist/stoker-darwin-arm64
	GOOS=windows GOARCH=amd64 scripts/build dist/stoker-windows-amd64.exe

package:
	scripts/package dist

# The card's image, from Debian's packages of today.
image:
	boards/image/build dist

# The same system as an update, signed with your key.
update:
	@test -r "$(KEY)" -a -r "$(CERT)" || { echo 'Name your key and its certificate: make update KEY=update.key CERT=update.crt' >&2; exit 2; }
	boards/image/build dist
	version=$$(cat dist/image/version) && boards/image/bundle dist/image/slot.img $$version "$(KEY)" "$(CERT)" dist/stoker_$$version.raucb

# Boots the image under qemu. ARGS adds flags, such as -seed 2 for other power cuts.
test-image: image
	@scripts/test-packages --test-image
	go test -trimpath ./testbench/image -v -count 1 -parallel 3 -timeout 0 -image $(CURDIR)/dist $(ARGS)

install:
	scripts/stage "$(DESTDIR)$(PREFIX)" "$(PREFIX)"

# The site file and the state stay.
uninstall:
	cd "$(DESTDIR)$(PREFIX)" && rm -rf bin/stoker share/doc/stoker \
		lib/systemd/system/stoker.service lib/sysusers.d/stoker.conf lib/udev/rules.d/60-stoker.rules

# One package at a time, so that the benchmarks do not disturb each other.
bench:
	go test -p 1 -run '^$$' -bench . -benchmem ./...

# Changes the supervisor one thing at a time, and lists what its tests miss. The test of the
# manual would notice any change to the table of failsafes, so it does not count. ARGS adds flags.
mutants:
	go run -trimpath ./scripts/mutants -skip TestManualPrints $(ARGS) loops/supervisor

# 5000 twin runs. It prints the manual's figures, and rewrites the list of runs that are worse than their twins.
campaign:
	go test ./testbench -v -timeout 0 -run 'TestCampaign$$' -campaign 5000 -update

# The figures of docs/tuning.md. It takes about an hour on two cores, and tunes no furnace whose model file is in dist/fleet.
learning:
	mkdir -p dist/fleet
	-go test ./internal/study/tune -v -timeout 0 -run TestFleet -skip Month -fleet $(CURDIR)/dist/fleet
	-go test ./internal/study/tune -v -timeout 0 -run Month -furnaces 2 -fleet $(CURDIR)/dist/fleet
	go test ./testbench -v -timeout 0 -run 'TestCampaign$$' -campaign 1200 -campaign-learnt $(CURDIR)/dist/fleet

# The figures in the manual, from a full run, and those that the regression test holds to.
figures:
	go run ./internal/study/bench/figures docs/benchmark.md
	go test ./internal/study/bench -run TestNoRegression -update -v

# stoker run beside cyclictest, on Linux as root. DURATION is for each of the CASES.
DURATION ?= 10m
CASES ?=
timing: build
	go run ./testbench/timing -stoker ./stoker -duration $(DURATION) $(CASES)

clean:
	rm -rf stoker dist .tools
