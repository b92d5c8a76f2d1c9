package mbserver

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// Networks is a list of addresses, each alone or with its neighbours.
type Networks []netip.Prefix

// ParseNetwork takes an address such as 10.0.0.7, or a network such as 10.0.0.0/28.
func ParseNetwork(text string) (netip.Prefix, error) {
	network, err := netip.ParsePrefix(text)
	if !strings.Contains(text, "/") {
		var address netip.Addr
		address, err = netip.ParseAddr(text)
		network = netip.PrefixFrom(plain(address), plain(address).BitLen())
	}
	switch {
	case err != nil:
		return netip.Prefix{}, fmt.Errorf("%q is neither an address such as 10.0.0.7 nor a network such as 10.0.0.0/28; a name or a port cannot be listed", text)
	case network.Addr().Is4In6():
		return netip.Prefix{}, fmt.Errorf("%q: write an IPv4 network in its own form, such as 10.0.0.0/28", text)
	case network.Bits() == 0 || network.Addr().IsUnspecified():
		return netip.Prefix{}, fmt.Errorf("%q names no master in particular; list the control system's own addresses", text)
	case network != network.Masked():
		return netip.Prefix{}, fmt.Errorf("%q is ambiguous: write %v for the one address, or %v for all of the network", text, network.Addr(), network.Masked())
	}
	return network, nil
}

// Contains reports whether address is listed.
func (n Networks) Contains(address netip.Addr) bool {
	return slices.ContainsFunc(n, func(network netip.Prefix) bool { return network.Contains(plain(address)) })
}

// plain drops what the same peer may come with or without: a zone, and the IPv6 form of an IPv4 address.
func plain(address netip.Addr) netip.Addr { return address.WithZone("").Unmap() }
