package gateway

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strings"
)

// A gateway has up to two ports. The image's link file renames the built-in one, so any other keeps the kernel's name.
const (
	builtInPort = "built-in"
	secondPort  = "second"
)

var interfaces = map[string]string{builtInPort: "lan0", secondPort: "eth*"}

// network is a network.txt without mistakes.
type network struct {
	hostname string
	ntp      []string
	ports    map[string]*ethernet
}

// ethernet is one port. Without an address it uses DHCP.
type ethernet struct {
	address netip.Prefix
	gateway netip.Addr
	dns     []netip.Addr
}

var (
	portHeading = regexp.MustCompile(`^\[\s*` + secondPort + `\s*]$`)
	hostname    = regexp.MustCompile(`^[a-zA-Z0-9]([a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?$`)
	serverName  = regexp.MustCompile(`^[a-zA-Z0-9][a-zA-Z0-9.:-]*$`)
)

func readNetwork(data []byte) ([]byte, error) {
	text, err := plainText(data)
	if err == nil {
		_, err = parseNetwork(text)
	}
	return []byte(text), err
}

// parseNetwork reads lines of KEY = VALUE. Its error has a line for each mistake.
func parseNetwork(text string) (network, error) {
	n := network{ports: map[string]*ethernet{builtInPort: {}}}
	port, seen := builtInPort, map[string]bool{}
	var mistakes []error
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		line = strings.TrimSpace(line)
		if port == builtInPort && portHeading.MatchString(strings.ToLower(line)) {
			port, n.ports[secondPort] = secondPort, &ethernet{}
			continue
		}
		key, value, isSetting := strings.Cut(line, "=")
		key = strings.ToLower(strings.TrimSpace(key))
		values := strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(" \t\u00a0,;\"'“”„", r) })
		var err error
		switch {
		case line == "":
		case !isSetting:
			err = errors.New("write a setting as name = value, and a second port under one [second]")
		case seen[port+key]:
			err = fmt.Errorf("%s is given twice", key)
		case len(values) == 0:
			err = fmt.Errorf("%s has no value", key)
		default:
			seen[port+key] = true
			err = n.set(n.ports[port], key, values)
		}
		if err != nil {
			mistakes = append(mistakes, fmt.Errorf("line %d: %w", i+1, err))
		}
	}
	if mistakes == nil {
		for _, name := range slices.Sorted(maps.Keys(n.ports)) {
			mistakes = append(mistakes, n.ports[name].check(name))
		}
	}
	return n, errors.Join(mistakes...)
}

func (n *network) set(port *ethernet, key string, values []string) (err error) {
	value := strings.Join(values, " ")
	switch key {
	case "version":
		if value != "1" {
			return errors.New("this gateway reads version 1")
		}
	case "hostname":
		if n.hostname = value; !hostname.MatchString(value) {
			return fmt.Errorf("%q is not a host name; use up to 63 letters, digits and dashes", value)
		}
	case "ntp":
		n.ntp = append(n.ntp, values...)
		if slices.ContainsFunc(values, func(v string) bool { return !serverName.MatchString(v) }) {
			return fmt.Errorf("%q is not a list of names or addresses", value)
		}
	case "address":
		if !strings.EqualFold(value, "dhcp") {
			port.address, err = parseAddress(values)
		}
	case "gateway":
		port.gateway, err = parseHost(value)
	case "dns":
		for _, value := range values {
			server, problem := parseHost(value)
			port.dns, err = append(port.dns, server), errors.Join(err, problem)
		}
	default:
		return fmt.Errorf("there is no setting %q; there are hostname, ntp, address, gateway and dns", key)
	}
	return err
}

func parseHost(value string) (netip.Addr, error) {
	address, err := netip.ParseAddr(value)
	if err != nil {
		return address, fmt.Errorf("%q is not an address such as 192.168.1.1", value)
	}
	return address, nil
}

// parseAddress takes the network's size as a number of bits or, as Windows shows it, as a mask.
func parseAddress(values []string) (netip.Prefix, error) {
	value := strings.Join(values, " ")
	parts := strings.Fields(strings.ReplaceAll(value, "/", " "))
	if len(parts) == 2 {
		if ones, bits := net.IPMask(net.ParseIP(parts[1]).To4()).Size(); bits != 0 {
			parts[1] = fmt.Sprint(ones)
		}
	}
	address, err := netip.ParsePrefix(strings.Join(parts, "/"))
	if err != nil || address.Bits() == 0 || !address.Addr().IsGlobalUnicast() && !address.Addr().IsLinkLocalUnicast() {
		return netip.Prefix{}, fmt.Errorf("%q is not an address with its network's size; write 192.168.1.20/24, 192.168.1.20/255.255.255.0 or dhcp", value)
	}
	if address.Masked() == address && address.Bits() < address.Addr().BitLen()-1 {
		return netip.Prefix{}, fmt.Errorf("%s is the network itself; give the gateway an address within it", address)
	}
	return address, nil
}

func (e *ethernet) check(name string) error {
	switch {
	case !e.gateway.IsValid() || e.gateway.Is6() && e.gateway.IsLinkLocalUnicast():
	case !e.address.IsValid():
		return fmt.Errorf("the %s port has a gateway but no address", name)
	case !e.address.Contains(e.gateway):
		return fmt.Errorf("the gateway %s of the %s port is not in its network, %s", e.gateway, name, e.address.Masked())
	}
	return nil
}

// networkd gives a port's settings in the format of systemd.network(5).
func (n network) networkd(name string) string {
	port := n.ports[name]
	lines := []string{"[Match]", "Name=" + interfaces[name], "[DHCPv4]", "ClientIdentifier=mac", "UseHostname=no", "[Network]", "MulticastDNS=yes"}
	if port.address.IsValid() {
		// With its address from the start, stoker can listen on a port whose cable is out.
		lines = append(lines, "Address="+port.address.String(), "ConfigureWithoutCarrier=yes")
	} else {
		lines = append(lines, "DHCP=yes")
	}
	if port.gateway.IsValid() {
		lines = append(lines, "Gateway="+port.gateway.String())
	}
	for _, server := range port.dns {
		lines = append(lines, "DNS="+server.String())
	}
	for _, server := range n.ntp {
		lines = append(lines, "NTP="+server)
	}
	return strings.Join(lines, "\n") + "\n"
}

// network returns the settings in force. A file that was spoilt on the gateway gives DHCP.
func (g *Gateway) network() (network, error) {
	n, err := parseNetwork(g.text(networkPath))
	if err != nil {
		n, _ = parseNetwork("")
	}
	if n.hostname == "" {
		n.hostname = fmt.Sprintf("stoker-%.6s", g.text("/etc/machine-id"))
	}
	return n, err
}

func (g *Gateway) applyNetwork() error {
	n, spoilt := g.network()
	dir := g.path("/run/systemd/network")
	errs := []error{spoilt, os.MkdirAll(dir, 0o755), os.WriteFile(g.path("/proc/sys/kernel/hostname"), []byte(n.hostname), 0o644)}
	for name := range n.ports {
		errs = append(errs, os.WriteFile(dir+"/50-"+name+".network", []byte(n.networkd(name)), 0o644))
	}
	return errors.Join(errs...)
}
