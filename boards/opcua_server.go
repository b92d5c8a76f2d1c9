package boards

import (
	"cmp"
	"os"
	"os/user"
	"path/filepath"
	"strings"

	"stoker/hal/opcua"
	"stoker/internal/site/login"
	"stoker/internal/site/settings"
)

var securities = map[string]opcua.Security{"encrypt": opcua.Encrypt, "sign": opcua.Sign, "none": opcua.Unsecured}

// ReadOPCUAServers reads the OPC UA devices alone, by name, so that they can be
// looked at before the rest of the file is right. One without an address has no Endpoint.
func ReadOPCUAServers(root *settings.Table, o Options) map[string]opcua.Server {
	servers := map[string]opcua.Server{}
	devices := root.Table("devices")
	for _, name := range devices.Keys() {
		if t := devices.Table(name); t.StringOr("driver", "") == "opcua" {
			server := newOPCUADevice(t, name).server
			server.CertificateDir = certificateDir(o.StateDir)
			servers[name] = server
		}
	}
	return servers
}

func readOPCUAServer(t *settings.Table) opcua.Server {
	s := opcua.Server{
		Endpoint:        t.String("endpoint"),
		Security:        securities[t.ChoiceOr("security", "encrypt", "encrypt", "sign", "none")],
		Policy:          t.ChoiceOr("policy", "", opcua.Policies()...),
		Certificate:     readKeyPair(t, "cert_file", "key_file"),
		UserCertificate: readKeyPair(t, "user_cert_file", "user_key_file"),
	}
	if err := opcua.CheckEndpoint(s.Endpoint); err != nil {
		t.Mistake("endpoint", err.Error())
		s.Endpoint = ""
	}
	user := login.Read(t)
	s.Username, s.Password = user.Username, user.Password
	if s.Username != "" && s.UserCertificate.CertFile != "" {
		t.Mistake("username", "give either username or user_cert_file")
	}
	if s.Security != opcua.Unsecured {
		s.Pins = readPins(t)
		return s
	}
	for _, key := range []string{"server_fingerprint", "policy", "cert_file"} {
		if t.Has(key) {
			t.Mistake(key, `has no effect with security = "none"; remove one of the two`)
		}
	}
	return s
}

func readKeyPair(t *settings.Table, certKey, keyKey string) opcua.KeyPair {
	certFile, keyFile := login.KeyPair(t, certKey, keyKey)
	return opcua.KeyPair{CertFile: certFile, KeyFile: keyFile}
}

// readPins takes a list too, for the time in which a server changes its certificate.
func readPins(t *settings.Table) (pins []opcua.Fingerprint) {
	const key = "server_fingerprint"
	var texts []string
	if t.IsText(key) {
		texts = []string{t.String(key)}
	} else if t.Has(key) {
		texts = t.Strings(key)
	}
	problem := "is needed to know the server by"
	for _, text := range texts {
		pin, err := opcua.ParseFingerprint(text)
		if err != nil {
			problem, pins = err.Error(), nil
			break
		}
		pins = append(pins, pin)
	}
	if pins == nil {
		t.Mistake(key, problem+"; stoker check --probe shows it")
	}
	return pins
}

// certificateDir is the same for the service and for an administrator's check,
// so that the server need trust only one certificate. Without a state directory it is
// under /var/lib/stoker for root and the service's user, and under ~/.config/stoker for others.
func certificateDir(stateDir string) string {
	const service = "/var/lib/stoker"
	fromSystemd, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":")
	own, _ := os.UserConfigDir() // or else under the working directory
	own = filepath.Join(own, "stoker")
	if account, err := user.Current(); os.Geteuid() == 0 || err == nil && account.HomeDir == service {
		own = service
	}
	return filepath.Join(cmp.Or(stateDir, fromSystemd, own), "opcua")
}
