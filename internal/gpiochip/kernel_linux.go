package gpiochip

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// kernel is the system calls of the GPIO character device.
type kernel interface {
	open(path string) (fd int, err error)
	close(fd int)
	chipInfo(chip int, info *unix.GPIOChipInfo) error
	lineInfo(chip int, info *unix.GPIOV2LineInfo) error
	request(chip int, request *unix.GPIOV2LineRequest) error
	getValues(line int, values *unix.GPIOV2LineValues) error
	setValues(line int, values *unix.GPIOV2LineValues) error
}

type linux struct{}

func (linux) open(path string) (int, error) {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return 0, &os.PathError{Op: "open", Path: path, Err: err}
	}
	return fd, nil
}

func (linux) close(fd int) { unix.Close(fd) }

func (linux) chipInfo(chip int, info *unix.GPIOChipInfo) error {
	return ioctl(chip, unix.GPIO_GET_CHIPINFO_IOCTL, unsafe.Pointer(info))
}

func (linux) lineInfo(chip int, info *unix.GPIOV2LineInfo) error {
	return ioctl(chip, unix.GPIO_V2_GET_LINEINFO_IOCTL, unsafe.Pointer(info))
}

func (linux) request(chip int, request *unix.GPIOV2LineRequest) error {
	return ioctl(chip, unix.GPIO_V2_GET_LINE_IOCTL, unsafe.Pointer(request))
}

func (linux) getValues(line int, values *unix.GPIOV2LineValues) error {
	return ioctl(line, unix.GPIO_V2_LINE_GET_VALUES_IOCTL, unsafe.Pointer(values))
}

func (linux) setValues(line int, values *unix.GPIOV2LineValues) error {
	return ioctl(line, unix.GPIO_V2_LINE_SET_VALUES_IOCTL, unsafe.Pointer(values))
}

func ioctl(fd int, request uintptr, argument unsafe.Pointer) error {
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), request, uintptr(argument))
	if errno != 0 {
		return errno
	}
	return nil
}
