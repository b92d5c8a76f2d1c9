package testenv

import (
	"net"
	"testing"
)

// FreePort returns a port from ReservePort, and keeps it until the test ends.
func FreePort(t testing.TB) int {
	t.Helper()
	port, release, err := ReservePort()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(release)
	return port
}

// ReservePort returns a TCP port of the loopback interface on which nothing listens. Until
// release it leaves a connection on it, so that the system gives it to nobody who does not name it.
func ReservePort() (port int, release func(), err error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, nil, err
	}
	defer listener.Close()
	client, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		return 0, nil, err
	}
	server, err := listener.Accept()
	if err != nil {
		client.Close()
		return 0, nil, err
	}
	return listener.Addr().(*net.TCPAddr).Port, func() { server.Close(); client.Close() }, nil
}
