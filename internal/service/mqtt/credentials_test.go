package mqtt

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"stoker/internal/site/login"
	"stoker/internal/site/settings"
	"stoker/internal/testenv"
)

const secret = "s3cret-w0rd"

func writeFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTLSAndPasswords(t *testing.T) {
	t.Setenv("BROKER_PASSWORD", secret)
	broker, ca, other := testenv.NewMosquitto(t), testenv.NewAuthority(t), testenv.NewAuthority(t)
	host, client, stranger := broker.Listen(ca.Listener(), broker.Account("me", secret)), ca.Issue("gateway"), other.Issue("gateway")
	broker.Start()
	for name, c := range map[string]struct {
		change  func(*Settings)
		problem string
	}{
		"password in a file":          {func(*Settings) {}, ""},
		"password in the environment": {func(s *Settings) { s.PasswordFile, s.PasswordEnv = "", "BROKER_PASSWORD" }, ""},
		"password in the address":     {func(s *Settings) { s.Username, s.Broker = "", "mqtts://me:"+secret+"@"+host }, ""},
		"wrong password":              {func(s *Settings) { s.PasswordFile = writeFile(t, secret+"x") }, "not Authorized"},
		"wrong CA":                    {func(s *Settings) { s.CAFile = other.CertFile }, "unknown authority"},
		"the system's CAs":            {func(s *Settings) { s.CAFile = "" }, "certificate"},
		// TLS 1.3 refuses a client after the handshake, and a reset may overtake the alert.
		"no client certificate":    {func(s *Settings) { s.CertFile, s.KeyFile = "", "" }, "network Error"},
		"a stranger's certificate": {func(s *Settings) { s.CertFile, s.KeyFile = stranger.CertFile, stranger.KeyFile }, "network Error"},
	} {
		s := Settings{
			Broker: "mqtts://" + host, Login: login.Login{Username: "me", PasswordFile: writeFile(t, secret+"\n")},
			CAFile: ca.CertFile, CertFile: client.CertFile, KeyFile: client.KeyFile,
		}
		c.change(&s)
		p, _ := start(s, 1)
		eventually(t, name, func() bool { return p.State().Published+uint64(len(p.State().Problem)) > 0 })
		p.Close()
		got := p.State()
		if (got.Published == 1) != (c.problem == "") || !strings.Contains(got.Problem, c.problem) || strings.Contains(got.Problem, secret) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestCheckNamesTheKeyAndNoSecret(t *testing.T) {
	ca, file := testenv.NewAuthority(t), writeFile(t, secret+"\n"+secret)
	for i, c := range []struct {
		key string
		Settings
	}{
		{"ca_file", Settings{Broker: "mqtts://hub", CAFile: file}},
		{"ca_file", Settings{Broker: "mqtts://hub", CAFile: file + ".absent"}},
		{"key_file", Settings{Broker: "mqtts://hub", CertFile: ca.CertFile, KeyFile: file}},
		{"key_file", Settings{Broker: "mqtts://hub", CertFile: ca.CertFile, KeyFile: ca.Issue("other").KeyFile}},
		{"does not use TLS", Settings{Broker: "tcp://me:" + secret + "@hub", CAFile: ca.CertFile}},
		{"password_file", Settings{Broker: "tcp://hub", Login: login.Login{Username: "me", PasswordFile: file}}},
		{"password_env", Settings{Broker: "tcp://hub", Login: login.Login{Username: "me", PasswordEnv: secret}}},
		{"username", Settings{Broker: "tcp://me:" + secret + "@hub", Login: login.Login{Username: "me"}}},
	} {
		if err := c.Check(); err == nil || !strings.Contains(err.Error(), c.key) || strings.Contains(err.Error(), secret) {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func TestPasswordInTheSiteFileIsRefusedUnquoted(t *testing.T) {
	file, err := settings.Parse("site", []byte("[mqtt]\npassword = '"+secret+"'\n"))
	if err != nil {
		t.Fatal(err)
	}
	ReadSettings(file.Root().Table("mqtt"))
	if err := file.Err(); err == nil || !strings.Contains(err.Error(), "use password_file") || strings.Contains(err.Error(), secret) {
		t.Errorf("mistakes: %v", err)
	}
}
