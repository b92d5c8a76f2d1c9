// Package login reads the user name of a table, and the password that it points to.
package login

import (
	"fmt"
	"os"
	"strings"

	"stoker/internal/site/settings"
	"stoker/internal/store/bounded"
)

// Login is a user name, and where its password is kept.
type Login struct {
	Username string

	table, file, env string
}

// Read reads username, and password_file or password_env.
func Read(t *settings.Table) Login {
	l := Login{Username: t.StringOr("username", ""), table: t.Path(), file: t.File("password_file"), env: t.StringOr("password_env", "")}
	if t.Has("password") {
		t.Mistake("password", "a site file holds no password; use password_file or password_env")
	}
	if l.file != "" && l.env != "" {
		t.Mistake("password_env", "give either password_file or password_env")
	}
	if l.file+l.env != "" && l.Username == "" {
		t.Mistake("username", "a password needs a username")
	}
	return l
}

// Password reads the password anew, so that a change needs no restart. No error quotes it.
func (l Login) Password() (string, error) {
	if l.env != "" {
		if password := os.Getenv(l.env); password != "" {
			return password, nil
		}
		return "", fmt.Errorf("%s.password_env: the environment variable that it names is empty or not set", l.table)
	}
	if l.file == "" {
		return "", nil
	}
	text, err := bounded.ReadFile(l.file, bounded.Secret)
	if err != nil {
		return "", fmt.Errorf("%s.password_file: %w", l.table, err)
	}
	const byteOrderMark = "\ufeff" // from a Windows editor
	password := strings.TrimRight(strings.TrimPrefix(string(text), byteOrderMark), "\r\n")
	if password == "" || strings.Contains(password, "\n") {
		return "", fmt.Errorf("%s.password_file: %s must hold the password, on one line", l.table, l.file)
	}
	return password, nil
}
