package boards

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// Advise names what stands between the wiring and this machine's ports, each
// with its fix. It opens no device.
func Advise(w *Wiring) []string {
	mayUse := func(path string) bool { return unix.Access(path, unix.R_OK|unix.W_OK) == nil }
	return machine{root: "/", mayUse: mayUse}.advise(w)
}

// machine is a Linux system, seen through its files.
type machine struct {
	root   string
	mayUse func(path string) bool
}

func (m machine) advise(w *Wiring) (fixes []string) {
	board, _ := profileNamed(w.Board)
	for _, n := range w.nodes {
		path := n.path
		if filepath.IsAbs(path) {
			path = filepath.Join(m.root, path)
		}
		target, err := filepath.EvalSymlinks(path)
		if errors.Is(err, fs.ErrNotExist) {
			fixes = append(fixes, adviseMissing(board, n))
		}
		if err != nil {
			continue
		}
		if !m.mayUse(target) {
			fixes = append(fixes, m.advisePermission(n, target))
		}
		if n.kind == serialPort {
			fixes = append(fixes, m.adviseSerial(n.path, filepath.Join("/", strings.TrimPrefix(target, m.root)))...)
		}
	}
	return fixes
}

func adviseMissing(board profile, n node) string {
	fix := "turn its controller on in the device tree, and load its kernel module"
	switch config := board.hardwareOf(n.path).config; {
	case len(config) > 0:
		fix = "add " + strings.Join(config, " and ") + " to " + configFile + ", and reboot"
	case n.path == "/dev/ttyRS485-0":
		fix = "on Bullseye the port is /dev/ttyRS485"
	case n.kind == serialPort:
		fix = "plug the adapter in, and look for its name with: ls /dev/serial/by-id"
	}
	if n.kind == i2cPort {
		fix += "; the module i2c-dev must be listed in /etc/modules"
	}
	return n.path + " does not exist: " + fix
}

func (m machine) advisePermission(n node, target string) string {
	const groupMayUse = 0o060
	if info, err := os.Stat(target); err == nil && info.Mode()&groupMayUse == groupMayUse {
		if group := m.groupName(info.Sys().(*syscall.Stat_t).Gid); group != "" && group != "root" {
			return fmt.Sprintf("%s is for the group %s: run sudo usermod -aG %[2]s $USER and log in again (for the service, put stoker for $USER and restart it)", n.path, group)
		}
	}
	return fmt.Sprintf(`%s is open to no group: run sudo groupadd -rf %s and sudo usermod -aG %[2]s $USER, put KERNEL=="%s", GROUP="%[2]s", MODE="0660" into /etc/udev/rules.d/99-stoker.rules, and reboot`,
		n.path, n.kind, filepath.Base(target))
}

func (m machine) groupName(gid uint32) string {
	for line := range strings.Lines(m.read("etc/group")) {
		if fields := strings.Split(line, ":"); len(fields) > 2 && fields[2] == fmt.Sprint(gid) {
			return fields[0]
		}
	}
	return ""
}

// adviseSerial looks for other users of a port, whose links lead to device.
func (m machine) adviseSerial(port, device string) (fixes []string) {
	if strings.HasPrefix(device, "/dev/pts/") { // whoever made it holds it open
		return nil
	}
	tty := filepath.Base(device)
	for _, argument := range strings.Fields(m.read("proc/cmdline")) {
		if name, _, _ := strings.Cut(argument, ","); name == "console="+tty {
			fixes = append(fixes, fmt.Sprintf("%s is the kernel's console: remove %s (or console=serial0) from /boot/firmware/cmdline.txt or the boot loader's arguments, and reboot", port, argument))
		}
	}
	// Other users' processes are hidden from all but root, but systemd's units are not.
	getty := "serial-getty@" + tty + ".service"
	if _, err := os.Lstat(filepath.Join(m.root, "run/systemd/units/invocation:"+getty)); err == nil {
		return append(fixes, fmt.Sprintf("%s has a login prompt: run sudo systemctl mask --now %s", port, getty))
	}
	for _, pid := range m.holders(device) {
		program := strings.TrimSpace(m.read("proc/" + pid + "/comm"))
		fix := "stop that program, or use another port"
		if program == "stoker" {
			fix = "stop it before you probe; the service stops with sudo systemctl stop stoker"
		}
		fixes = append(fixes, fmt.Sprintf("%s is in use by %s (process %s): %s", port, program, pid, fix))
	}
	return fixes
}

// holders lists the other processes that have a device open.
func (m machine) holders(device string) (pids []string) {
	links, _ := filepath.Glob(filepath.Join(m.root, "proc/[0-9]*/fd/*")) // fails only on a malformed pattern
	for _, link := range links {
		pid := filepath.Base(filepath.Dir(filepath.Dir(link)))
		if target, _ := os.Readlink(link); target == device && pid != strconv.Itoa(os.Getpid()) {
			pids = append(pids, pid)
		}
	}
	return slices.Compact(pids)
}

// read returns nothing for a file that cannot be read, which then gives no advice.
func (m machine) read(name string) string {
	data, _ := os.ReadFile(filepath.Join(m.root, name))
	return string(data)
}
