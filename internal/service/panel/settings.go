package panel

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"

	"stoker/internal/site/settings"
	"stoker/internal/store/bounded"
)

const (
	// Off is the address of no panel.
	Off = "off"

	defaultListen   = "127.0.0.1:8080"
	defaultTokenEnv = "STOKER_PANEL_TOKEN"
	shortestToken   = 16
	longestToken    = 256
)

// Settings is the [panel] table.
type Settings struct {
	Listen    string   // HOST:PORT or Off; "" for the default
	Hosts     []string // further names by which a browser may ask for the panel
	TokenFile string
	TokenEnv  string // a variable in place of the usual one
}

// ReadSettings reads the [panel] table, every key of which is optional.
func ReadSettings(t *settings.Table) Settings {
	s := Settings{Listen: t.StringOr("listen", ""), TokenFile: t.File("token_file"), TokenEnv: t.StringOr("token_env", "")}
	if err := CheckAddress(s.Listen); err != nil {
		t.Mistake("listen", err.Error())
	}
	if s.TokenFile != "" && s.TokenEnv != "" {
		t.Mistake("token_env", "give either token_file or token_env")
	}
	if t.Has("hosts") {
		s.Hosts = t.Strings("hosts")
	}
	for _, host := range s.Hosts {
		if host == "" || strings.ContainsAny(host, ":/* ") {
			t.Mistake("hosts", fmt.Sprintf("%q is not a host name; write it without scheme, port or wildcard", host))
		}
	}
	return s
}

// CheckAddress says what is wrong with a value for Listen.
func CheckAddress(address string) error {
	if address == "" || address == Off {
		return nil
	}
	_, port, err := net.SplitHostPort(address)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return fmt.Errorf("%q is not an address; write HOST:PORT, such as %s, or %s", address, defaultListen, Off)
	}
	return nil
}

// Token returns the secret that changes need, or "" if the site has none. Its errors never quote it.
func (s Settings) Token() (string, error) {
	source := cmp.Or(s.TokenEnv, defaultTokenEnv)
	token := os.Getenv(source)
	if s.TokenFile != "" {
		text, err := bounded.ReadFile(s.TokenFile, bounded.Secret)
		if err != nil {
			return "", fmt.Errorf("cannot read the panel's token: %w", err)
		}
		source, token = s.TokenFile, strings.TrimPrefix(string(text), "\ufeff") // a Windows editor's byte-order mark
	} else if token == "" && s.TokenEnv == "" {
		return "", nil
	}
	token = strings.TrimSpace(token)
	if err := CheckToken(token); err != nil {
		return "", fmt.Errorf("the panel's token in %s %w", source, err)
	}
	return token, nil
}

// CheckToken says what a token must be, if this one is not.
func CheckToken(token string) error {
	if len(token) < shortestToken || len(token) > longestToken || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return fmt.Errorf("must be %d to %d ASCII characters without spaces", shortestToken, longestToken)
	}
	return nil
}

// listen takes a free port if the default one is busy, but holds to an address that was asked for.
func (s Settings) listen() (l net.Listener, moved bool, err error) {
	l, err = net.Listen("tcp", cmp.Or(s.Listen, defaultListen))
	if err != nil && s.Listen == "" {
		l, err = net.Listen("tcp", "127.0.0.1:0")
		moved = true
	}
	if cause, ok := errors.AsType[*net.OpError](err); ok {
		err = fmt.Errorf("the panel cannot listen on %s: %w", cmp.Or(s.Listen, "loopback"), cause.Err)
	}
	return l, moved, err
}
