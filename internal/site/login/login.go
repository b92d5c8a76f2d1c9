// Package login reads the credentials of a table: a user name with the password that it points to, or a certificate with its key.
package login

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"stoker/internal/site/settings"
	"stoker/internal/store/bounded"
)

// Login is a user name, and where its password is kept.
type Login struct {
	Username, PasswordFile, PasswordEnv string
}

// Read reads username, and password_file or password_env.
func Read(t *settings.Table) Login {
	l := Login{Username: t.StringOr("username", ""), PasswordFile: t.File("password_file"), PasswordEnv: t.StringOr("password_env", "")}
	if t.Has("password") {
		t.Mistake("password", "a site file holds no password; use password_file or password_env")
	}
	if l.PasswordFile != "" && l.PasswordEnv != "" {
		t.Mistake("password_env", "give either password_file or password_env")
	}
	if l.PasswordFile+l.PasswordEnv != "" && l.Username == "" {
		t.Mistake("username", "a password needs a username")
	}
	return l
}

// KeyPair reads the paths of a certificate and of its private key. A table gives both or neither.
func KeyPair(t *settings.Table, certKey, keyKey string) (certFile, keyFile string) {
	certFile, keyFile = t.File(certKey), t.File(keyKey)
	if certFile != "" && keyFile == "" {
		t.Mistake(certKey, "a certificate needs its "+keyKey)
	}
	if keyFile != "" && certFile == "" {
		t.Mistake(keyKey, "a key needs its "+certKey)
	}
	return certFile, keyFile
}

// Password reads the password anew, so that a change needs no restart. An error starts with the key at fault, and never quotes it.
func (l Login) Password() (string, error) {
	if l.PasswordEnv != "" {
		if password := os.Getenv(l.PasswordEnv); password != "" {
			return password, nil
		}
		return "", errors.New("password_env: the environment variable that it names is empty or not set")
	}
	if l.PasswordFile == "" {
		return "", nil
	}
	text, err := bounded.ReadFile(l.PasswordFile, bounded.Secret)
	if err != nil {
		return "", fmt.Errorf("password_file: %w", err)
	}
	const byteOrderMark = "\ufeff" // from a Windows editor
	password := strings.TrimRight(strings.TrimPrefix(string(text), byteOrderMark), "\r\n")
	if password == "" || strings.Contains(password, "\n") {
		return "", fmt.Errorf("password_file: %s must hold the password, on one line", l.PasswordFile)
	}
	return password, nil
}
