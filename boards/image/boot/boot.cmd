# Chooses the slot, by the boot state that internal/gateway/bootstate.go describes. No update replaces this script.
setenv gw_names gw_version gw_slot gw_other gw_tries gw_ports
setexpr gw_block ${kernel_addr_r} + 0x6000000
setexpr gw_script ${kernel_addr_r} + 0x6100000

# The copy that was read is written last, so that one is always whole.
${devtype} dev ${devnum}
setenv gw_order 4000 2000
if ${devtype} read ${gw_block} 2000 1 && env import -c ${gw_block} 200 ${gw_names}; then
	true
elif ${devtype} read ${gw_block} 4000 1 && env import -c ${gw_block} 200 ${gw_names}; then
	setenv gw_order 2000 4000
else
	setenv gw_version 1; setenv gw_slot A; setenv gw_other good; setenv gw_tries 0; setenv gw_ports
fi
setenv gw_save 'env export -c -s 200 ${gw_block} ${gw_names}; for sector in ${gw_order}; do ${devtype} write ${gw_block} ${sector} 1; done'

# This returns only if the slot gw_boot cannot be loaded.
setenv gw_start 'if test ${gw_boot} = A; then setenv gw_part ${devnum}:2; else setenv gw_part ${devnum}:3; fi; echo "Starting slot ${gw_boot} ${gw_args}"; ext4load ${devtype} ${gw_part} ${gw_script} slot.scr && source ${gw_script}'
if test ${gw_slot} = A; then setenv gw_second B; else setenv gw_second A; fi

if test ${gw_other} = trial; then
	if test ${gw_tries} -gt 0; then
		setexpr gw_tries ${gw_tries} - 1
		setenv gw_boot ${gw_second}
		setenv gw_args gateway.trial
		run gw_save && run gw_start
	fi
	setenv gw_other failed
	run gw_save
fi

setenv gw_args
setenv gw_boot ${gw_slot}
run gw_start

# The confirmed slot has become unreadable.
if test ${gw_other} = good; then
	setenv gw_slot ${gw_second}
	setenv gw_other empty
	run gw_save
	setenv gw_boot ${gw_slot}
	run gw_start
fi
reset
