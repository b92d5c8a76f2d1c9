package gateway

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"stoker/internal/testenv"
)

func TestTheCardsExampleIsDHCPAndWorksWhenUncommented(t *testing.T) {
	f := newFake(t)
	example, err := os.ReadFile(testenv.Root(t) + "/boards/image/boot/stoker/network.txt")
	f.must(err)
	n, err := parseNetwork(string(example))
	f.must(err)
	f.expect(n.networkd(builtInPort), "\nDHCP=yes\n")

	n, err = parseNetwork(regexp.MustCompile(`(?m)^# (\w+ =|\[)`).ReplaceAllString(string(example), "$1"))
	f.must(err)
	f.expect(n.networkd(builtInPort), "Name=lan0\n", "\nAddress=192.168.1.20/24\n", "\nGateway=192.168.1.1\n", "\nDNS=192.168.1.1\n", "\nNTP=192.168.1.1\n")
	if second := n.networkd(secondPort); !strings.Contains(second, "\nAddress=10.0.0.20/24\n") || strings.Contains(second, "Gateway") || strings.Contains(second, "DHCP=") {
		t.Error(second)
	}
}

func TestAddressesAsPeopleWriteThem(t *testing.T) {
	for _, text := range []string{"10.1.2.3/22", " 10.1.2.3 / 22 # ours", "10.1.2.3/255.255.252.0", "10.1.2.3 255.255.252.0", `“10.1.2.3/22”`} {
		n, err := parseNetwork("ADDRESS=" + text)
		if got := n.ports[builtInPort].address.String(); err != nil || got != "10.1.2.3/22" {
			t.Errorf("%q gives %s, %v", text, got, err)
		}
	}
}

func TestNetworkMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"address = 10.1.2.3":                        "line 1: \"10.1.2.3\" is not an address with its network's size",
		"address = 10.1.2.3/255.0.255.0":            "network's size",
		"address = 127.0.0.1/8":                     "network's size",
		"address = 10.1.2.0/24":                     "the network itself",
		"address = 10.1.2.3/24\ngateway = 10.1.3.1": "not in its network, 10.1.2.0/24",
		"gateway = 10.1.2.1":                        "a gateway but no address",
		"dns = 10.1.2.1\ndns = 10.1.2.2":            "line 2: dns is given twice",
		"dns = 10.1.2.1, x":                         `"x" is not an address`,
		"hostname = line 1":                         "not a host name",
		"ntp = a/b":                                 "not a list",
		"netmask = 255.0.0.0":                       "no setting \"netmask\"",
		"hostname =":                                "has no value",
		"[wlan0]":                                   "name = value",
		"version = 2":                               "reads version 1",
	} {
		if _, err := parseNetwork(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}
