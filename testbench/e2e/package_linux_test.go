package e2e

import (
	"debug/buildinfo"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"stoker/internal/testenv"
)

// TestPackages builds the ARM packages as `make package` does, and uses them outside the checkout.
func TestPackages(t *testing.T) {
	if testing.Short() {
		t.Skip("runs in processes that the race detector does not see")
	}
	testenv.Need(t, "dpkg")
	dist := t.TempDir()
	t.Log(succeed(t, exec.Command("../../scripts/package", dist, "arm64", "armhf")))
	native := buildStoker(t, runtime.GOARCH)
	version := regexp.MustCompile(`\d+\.\d+\.\d+`).FindString(succeed(t, exec.Command(native, "version")))
	deb := func(arch string) string { return filepath.Join(dist, "stoker_"+version+"_"+arch+".deb") }

	t.Run("unit", func(t *testing.T) { testUnit(t, unpack(t, deb("arm64"))) })
	t.Run("copyright", func(t *testing.T) { testCopyright(t, unpack(t, deb("armhf"))) })
	t.Run("install, upgrade and purge", func(t *testing.T) { testLifeCycle(t, deb("arm64")) })
	t.Run("arm64 holds steam", func(t *testing.T) {
		testMainJob(t, native, unpack(t, deb("arm64")), "qemu-aarch64-static", "cortex-a53")
	})
	t.Run("armhf holds steam on the first Raspberry Pi's processor", func(t *testing.T) {
		testMainJob(t, native, unpack(t, deb("armhf")), "qemu-arm-static", "arm1176")
	})
}

// testCopyright holds the file to the modules that the linker has put into the binary.
func testCopyright(t *testing.T, root string) {
	binary, err := buildinfo.ReadFile(filepath.Join(root, "usr/bin/stoker"))
	if err != nil || len(binary.Deps) == 0 {
		t.Fatalf("the binary lists no modules: %v", err)
	}
	notices := []string{"Go's runtime", "uPlot", "Leon Sorokin", "Eclipse Public License"}
	for _, module := range binary.Deps {
		notices = append(notices, "==== "+module.Path+"@"+module.Version)
	}
	copyright := contents(root, "usr/share/doc/stoker/copyright")
	for _, notice := range notices {
		if !strings.Contains(copyright, notice) {
			t.Errorf("the copyright file lacks %q", notice)
		}
	}
}

func succeed(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	return string(output)
}

func unpack(t *testing.T, deb string) (root string) {
	root = t.TempDir()
	succeed(t, exec.Command("dpkg", "--extract", deb, root))
	return root
}

func put(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// testMainJob expects the packaged binary to make good a lasting loss of steam.
func testMainJob(t *testing.T, native, root, emulator, cpu string) {
	t.Parallel()
	qemu, broker := testenv.Need(t, emulator), testenv.NewMosquitto(t)
	broker.Start()
	telemetry := &telemetryFeed{t: t, messages: broker.Subscribe("stoker/line1/telemetry")}
	rig := startProcess(t, native, "rig", "--plant", "grate", "--device", "tcp://127.0.0.1:0",
		"--speed", benchSpeed, "--scenario", "steam-dip", "--warm-up", "0s")
	rig.await("Simulated")
	device := "tcp://" + regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(rig.read(rig.stdout))
	gateway := startProcess(t, qemu, "-cpu", cpu, filepath.Join(root, "usr/bin/stoker"), "run",
		writeBenchSite(t, native, "grate", device), "--speed", benchSpeed, "--broker", broker.URL, "--json")
	gateway.await("mode=auto")

	checkSteamRecovers(t, telemetry, rig)
	gateway.stop()
	checkRigsAccount(t, rig.stop())
}

// testUnit also fails on a warning, which is all that a misspelt key gets.
func testUnit(t *testing.T, root string) {
	analyze := testenv.Need(t, "systemd-analyze")
	put(t, filepath.Join(root, "usr/lib/systemd/system/sysinit.target"), "[Unit]\nDefaultDependencies=no\n")
	if said := succeed(t, exec.Command(analyze, "verify", "--man=no", "--root="+root, "stoker.service")); said != "" {
		t.Error(said)
	}
}

// testLifeCycle uses a scratch root that looks booted, with a systemctl that only takes notes.
func testLifeCycle(t *testing.T, deb string) {
	testenv.Need(t, "systemd-sysusers")
	root, stubs := t.TempDir(), t.TempDir()
	notes := filepath.Join(stubs, "notes")
	for _, program := range []string{"systemctl", "udevadm"} {
		put(t, filepath.Join(stubs, program), "#!/bin/sh\necho "+program+" \"$@\" >>'"+notes+"'\n")
		if err := os.Chmod(filepath.Join(stubs, program), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for _, file := range []string{"var/lib/dpkg/status", "run/systemd/system/.keep", "etc/passwd"} {
		put(t, filepath.Join(root, file), "")
	}
	dpkg := func(args ...string) (said, calls string) {
		put(t, notes, "")
		cmd := exec.Command("dpkg", append([]string{"--root=" + root, "--log=" + filepath.Join(stubs, "log"),
			"--force-script-chrootless,not-root,architecture,depends"}, args...)...)
		cmd.Env = append(os.Environ(), "PATH="+stubs+":"+os.Getenv("PATH")+":/usr/sbin:/sbin")
		return succeed(t, cmd), contents(notes)
	}
	disturbs := regexp.MustCompile(`systemctl.*(start|stop|enable|preset|kill)`)

	if _, calls := dpkg("--install", deb); disturbs.MatchString(calls) || !strings.Contains(calls, "daemon-reload") {
		t.Errorf("installing called\n%s", calls)
	}
	if groups := contents(root, "etc/group"); !regexp.MustCompile(`(?m)^spi:.*:stoker$`).MatchString(groups) {
		t.Errorf("the user cannot open SPI:\n%s", groups)
	}
	if contents(root, "etc/stoker/site.toml") != "" {
		t.Error("the package brought a site file")
	}

	users := []string{"etc/stoker/site.toml", "var/lib/stoker/memory.json", "var/lib/stoker/recording/day"}
	for _, file := range users {
		put(t, filepath.Join(root, file), file)
	}
	if said, calls := dpkg("--install", deb); disturbs.MatchString(calls) || !strings.Contains(said, "systemctl restart stoker") {
		t.Errorf("the upgrade said\n%s\nand called\n%s", said, calls)
	}
	if said, calls := dpkg("--purge", "stoker"); !strings.Contains(calls, "systemctl stop") || !strings.Contains(said, "Kept /var/lib/stoker") {
		t.Errorf("the purge said\n%s\nand called\n%s", said, calls)
	}
	for _, file := range users {
		if contents(root, file) != file {
			t.Errorf("%s is lost", file)
		}
	}
	if contents(root, "usr/bin/stoker") != "" {
		t.Error("the purge left the binary")
	}
}

// contents is empty for a file that is not there.
func contents(path ...string) string {
	text, _ := os.ReadFile(filepath.Join(path...))
	return string(text)
}
