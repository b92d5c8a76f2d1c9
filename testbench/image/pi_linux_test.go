package image

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"stoker/internal/testenv"
)

// qemu's Pi 3 has no firmware, so it is given U-Boot and the device tree as the firmware would load them.
// Its watchdog resets as soon as it is started, so its driver is left out. Without that driver a Pi cannot reboot.
func TestAPi3GetsThePortsOfItsSite(t *testing.T) {
	t.Parallel()
	c := flash(t)
	site := run(t, buildStoker(t), "init", "grate", "--throughput", "20", "--board", "rpi3")
	c.save(t, "stoker/site.toml", notepad(strings.Replace(site, `"/dev/spidev1.1"`, `"/dev/spidev1.2"`, 1)))

	environment, err := os.ReadFile(filepath.Join(testenv.Root(t), "boards/image/boot/uboot.env"))
	must(t, err)
	dir := t.TempDir()
	environment = append(environment, "stdout=serial\nextra_bootargs=module_blacklist=bcm2835_wdt console=ttyAMA0\n"...)
	run(t, "mkenvimage", "-s", "0x4000", "-o", dir+"/uboot.env", writeTemp(t, string(environment)))
	run(t, "mcopy", "-o", "-i", c.bootPartition(), dir+"/uboot.env", "::uboot.env")
	tree := dir + "/firmware.dtb"
	run(t, "cp", built(t, "card/boot/bcm2837-rpi-3-b.dtb"), tree)
	run(t, "fdtput", "-t", "s", tree, "/chosen", "stdout-path", "serial0")

	// An update that was never written makes U-Boot change the boot state.
	state := "gw_version=1\ngw_slot=A\ngw_other=trial\ngw_tries=3\ngw_ports=uart0\n"
	run(t, "mkenvimage", "-s", "512", "-p", "0", "-o", dir+"/state", writeTemp(t, state))
	run(t, "dd", "if="+dir+"/state", "of="+c.path, "bs=4M", "seek=1", "conv=notrunc")

	m := newMachine(t, c)
	m.qemu = append(m.qemu, "-machine", "raspi3b", "-kernel", built(t, "card/boot/u-boot.bin"), "-dtb", tree, "-drive", "if=sd,format=raw,file="+c.path)
	m.powerOn(t)
	until(t, "the restart for other ports", func() bool { return strings.Contains(m.screen(), "systemd-shutdown[1]") })
	m.cutPower()
	m.powerOn(t)
	until(t, "status.txt", func() bool { return strings.Contains(c.status(), "Ports:") })
	t.Log(c.status())
	expect(t, c.status(), "no mistakes", "rolled back", "Ports: spidev0.0, spidev1.0, spidev1.1, spidev1.2, ttyAMA0.")
}
