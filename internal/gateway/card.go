package gateway

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"stoker/internal/store/bounded"
	"stoker/internal/store/charset"
	"stoker/internal/store/durable"
)

const (
	cardMount  = "/boot/firmware"
	cardFolder = cardMount + "/stoker"

	largestFile = 4 * bounded.MiB
)

// withCard mounts the boot partition only for as long as it is used, since FAT has no defence against a power cut.
func (g *Gateway) withCard(options string, use func() error) error {
	lock, err := g.lock("card")
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := g.do("mount", "-t", "vfat", "-o", options+",umask=077,noatime", g.path(bootDevice), g.path(cardMount)); err != nil {
		return fmt.Errorf("cannot open the boot partition: %w", err)
	}
	return errors.Join(use(), g.do("umount", g.path(cardMount)))
}

// setting is a file on the card that the gateway knows by its name.
type setting struct {
	name string
	path string                            // where the gateway keeps it
	read func(data []byte) ([]byte, error) // checks it, and returns what to keep
}

// The site file is kept even with mistakes, so that the gateway never drives by another one than the engineer believes.
var settings = []setting{
	{"site.toml", sitePath, func(data []byte) ([]byte, error) { return data, nil }},
	{"panel.token", tokenPath, readToken},
	{"network.txt", networkPath, readNetwork},
	{"authorized_keys", keysPath, readKeys},
	{"update.crt", keyringPath, readCertificate},
	{"update.key", "", func([]byte) ([]byte, error) { return nil, errPrivateKey }},
}

// settingNamed knows a name in any case, and with the .txt that Windows adds and hides.
func settingNamed(name string) (setting, bool) {
	bare := func(name string) string {
		return strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), ".txt"), ".txt")
	}
	if !strings.Contains(name, "/") && strings.HasSuffix(bare(name), ".pub") {
		name = "authorized_keys"
	}
	i := slices.IndexFunc(settings, func(s setting) bool { return bare(s.name) == bare(name) })
	if i < 0 {
		return setting{name, path.Join(siteDir, name), readOther}, false
	}
	return settings[i], true
}

// ignored are the card's own texts, and what desktops leave on a disk.
func ignored(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~") ||
		slices.Contains([]string{"readme.txt", "status.txt", "desktop.ini", "thumbs.db"}, name)
}

// offer is what the card has for one path of the gateway.
type offer struct {
	from    []string
	data    []byte
	refused bool
}

// readCard returns the offers by path, and the mistakes.
func (g *Gateway) readCard() (offers map[string]offer, mistakes []string) {
	offers = map[string]offer{}
	top, _ := os.ReadDir(g.path(cardMount))
	for _, entry := range top {
		if _, known := settingNamed(entry.Name()); known {
			mistakes = append(mistakes, entry.Name()+": it is beside the stoker folder; move it inside")
		}
	}
	folder := g.path(cardFolder)
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case name != "." && ignored(entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case entry.IsDir() || ignored(entry.Name()):
			return nil
		}
		s, known := settingNamed(name)
		o := offers[s.path]
		data, err := bounded.ReadFile(filepath.Join(folder, name), largestFile)
		if err == nil {
			data, err = s.read(data)
		}
		if err == nil && o.from != nil && s.path != keysPath {
			err = fmt.Errorf("%s is there too, so neither is taken; delete one of them", o.from[0])
		}
		if err != nil {
			for line := range strings.Lines(strings.ReplaceAll(err.Error(), folder+"/", "")) {
				mistakes = append(mistakes, name+": "+strings.TrimSpace(line))
			}
		}
		offers[s.path] = offer{append(o.from, name), append(o.data, data...), o.refused || err != nil}
		if bare, hidden := strings.CutSuffix(s.path, ".txt"); hidden && !known && offers[bare].from == nil {
			offers[bare] = offers[s.path] // the site file may name it either way
		}
		return nil
	})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		mistakes = append(mistakes, "the stoker folder cannot be read: "+err.Error())
	}
	return offers, mistakes
}

// taken has the SHA-256 of what was last taken from the card, by path.
type taken map[string]string

const takenVersion = 1

// take keeps the offers that are new or have changed. What was changed on the
// gateway thus stays until the card's file changes too, and then becomes PATH.old.
func (g *Gateway) take(offers map[string]offer) (mistakes []string) {
	before, err := durable.Load[taken](g.path(takenPath), takenVersion)
	if err != nil || before == nil {
		before = taken{}
	}
	changed := false
	for path, o := range offers {
		sum := fmt.Sprintf("%x", sha256.Sum256(o.data))
		if o.refused || before[path] == sum {
			continue
		}
		if err := keep(g.path(path), o.data); err != nil {
			mistakes = append(mistakes, fmt.Sprintf("%s: it could not be stored: %v", o.from[0], err))
			continue
		}
		fmt.Fprintf(g.Out, "Took %s from the card.\n", strings.Join(o.from, " and "))
		before[path], changed = sum, true
	}
	if changed {
		if err := durable.Save(g.path(takenPath), takenVersion, before); err != nil {
			mistakes = append(mistakes, "the data partition cannot be written: "+err.Error())
		}
	}
	slices.Sort(mistakes)
	return mistakes
}

func keep(path string, data []byte) error {
	if err := durable.MakeDir(filepath.Dir(path)); err != nil {
		return err
	}
	if old, err := os.ReadFile(path); err == nil && !bytes.Equal(old, data) {
		if err := durable.WriteFile(path+".old", old); err != nil {
			return err
		}
	}
	return durable.WriteFile(path, data)
}

// plainText undoes what editors do to a text: it returns UTF-8 with line feeds, and no byte-order mark.
func plainText(data []byte) (string, error) {
	var err error
	if code := charset.Marked(data); code != nil {
		data, err = code.NewDecoder().Bytes(data)
	}
	if err != nil || bytes.IndexByte(data, 0) >= 0 || bytes.HasPrefix(data, []byte(`{\rtf`)) {
		return "", errors.New("it is not plain text; save it with Notepad")
	}
	text, _ := charset.Western(string(data))
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\uFEFF", "", "\x1a", "").Replace(text), nil
}

// readOther is for the files that a site file names: texts, and certificates or keys, which may be binary.
func readOther(data []byte) ([]byte, error) {
	if bytes.Contains(data, []byte("OPENSSH PRIVATE KEY")) || bytes.HasPrefix(data, []byte("PuTTY-User-Key-File")) {
		return nil, errPrivateKey
	}
	const startOfDER = "\x30\x82"
	if text, err := plainText(data); err == nil && !bytes.HasPrefix(data, []byte(startOfDER)) {
		return []byte(text), nil
	}
	return data, nil
}
