# Starts this slot's kernel. boot.cmd has set gw_boot, gw_part, gw_args and gw_ports.
setexpr gw_tree ${kernel_addr_r} + 0x6200000
setexpr gw_overlay ${kernel_addr_r} + 0x6300000
setexpr gw_initramfs ${kernel_addr_r} + 0x6400000

if test -n "${fdtfile}"; then
	# A Pi. Its UART may carry Modbus, so the console is the screen.
	setenv gw_console tty1
	ext4load ${devtype} ${gw_part} ${gw_tree} ${fdtfile} || exit
	fdt addr ${gw_tree}
	fdt resize 0x10000
	for port in ${gw_ports}; do
		ext4load ${devtype} ${gw_part} ${gw_overlay} ${fdtfile}.ports/${port}.dtbo && fdt apply ${gw_overlay}
	done
else
	# A virtual machine brings its own device tree.
	setenv gw_console ttyAMA0
	setenv gw_tree ${fdt_addr}
fi

setenv bootargs "rauc.slot=${gw_boot} ${gw_args} console=${gw_console} quiet panic=5 net.ifnames=0 cpufreq.default_governor=performance ${extra_bootargs}"
ext4load ${devtype} ${gw_part} ${kernel_addr_r} kernel && ext4load ${devtype} ${gw_part} ${gw_initramfs} initramfs && booti ${kernel_addr_r} ${gw_initramfs}:${filesize} ${gw_tree}
