package periodic

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

const remedy = "run as root, or with LimitRTPRIO=99 and LimitMEMLOCK=infinity; or turn both off under [timing]"

type host struct{}

// schedule raises the other threads too. Go's runtime makes the cycle wait for
// them: for a lock, for a processor, for the end of a collector's pause. At
// ordinary priority, each such wait would be a wait for every busy program.
func (host) schedule(priority int) error {
	own, others := unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: uint32(priority)}, unix.SchedAttr{Policy: unix.SCHED_RR, Priority: 1}
	if priority == 0 {
		own, others = ordinary(), ordinary()
	} else if runtime.NumCPU() == 1 {
		others.Priority = own.Priority // the runtime waits by yielding, which lets only equals run
	}
	if err := unix.SchedSetAttr(0, &own, 0); err != nil {
		return err
	}
	for range 2 { // new threads inherit; the second pass finds those born during the first
		threads, _ := os.ReadDir("/proc/self/task") // without /proc, only the cycle is raised
		for _, thread := range threads {
			if id, err := strconv.Atoi(thread.Name()); err == nil && id != unix.Gettid() {
				_ = unix.SchedSetAttr(id, &others, 0) // it may have ended
			}
		}
	}
	return nil
}

// ordinary keeps the nice value that the process was started with.
func ordinary() unix.SchedAttr {
	inverted, err := unix.Getpriority(unix.PRIO_PROCESS, 0)
	if err != nil {
		return unix.SchedAttr{Policy: unix.SCHED_NORMAL}
	}
	return unix.SchedAttr{Policy: unix.SCHED_NORMAL, Nice: int32(20 - inverted)}
}

// lockMemory locks pages as they are first used, since Go reserves far more
// than it uses. Under a limit it locks none: reaching it would end the process.
func (host) lockMemory() error {
	if !mayLockWithoutLimit() {
		return errors.New("RLIMIT_MEMLOCK is not unlimited")
	}
	if err := unix.Mlockall(unix.MCL_CURRENT | unix.MCL_FUTURE | unix.MCL_ONFAULT); err != nil {
		return err
	}
	loadProgram()
	return nil
}

func mayLockWithoutLimit() bool {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit) == nil && limit.Cur == math.MaxUint64 {
		return true
	}
	var held [2]unix.CapUserData
	err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &held[0])
	return err == nil && held[0].Effective&(1<<unix.CAP_IPC_LOCK) != 0
}

// loadProgram reads in all of the executable, so that a failsafe that runs for
// the first time does not have to wait for the disk.
func loadProgram() {
	program, err := os.Executable()
	if err != nil {
		return
	}
	mappings, _ := os.ReadFile("/proc/self/maps") // Executable has just used /proc
	for mapping := range strings.Lines(string(mappings)) {
		var start, end uintptr
		if _, err := fmt.Sscanf(mapping, "%x-%x", &start, &end); err == nil && strings.HasSuffix(mapping, program+"\n") {
			_, _, _ = unix.Syscall(unix.SYS_MLOCK, start, end-start, 0) // at worst it is locked on first use
		}
	}
}

func (host) unlockMemory() { _ = unix.Munlockall() }

func (host) cpuTime() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &t) // every kernel has this clock
	return time.Duration(t.Nano())
}
