package durable

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestFormat(t *testing.T) {
	path := filepath.Join(t.TempDir(), "count")
	if _, err := Load[int](path, 1); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("no file: %v", err)
	}
	if err := Save(path, 1, 123456789); err != nil {
		t.Fatal(err)
	}
	// cbf43926 is the published check value of CRC-32.
	if got, _ := os.ReadFile(path); string(got) != `{"version":1,"crc32":"cbf43926","content":123456789}`+"\n" {
		t.Errorf("wrote %s", got)
	}
	if got, err := Load[int](path, 2); got != 123456789 || err != nil {
		t.Errorf("an older version gave %v, %v", got, err)
	}
}

func TestNoDamageYieldsOtherContent(t *testing.T) {
	const content = `123456789`
	whole := []byte(`{"version":1,"crc32":"cbf43926","content":` + content + `}`)
	for i := range whole {
		if _, err := unwrap(whole[:i], 1); err == nil {
			t.Errorf("accepted %s", whole[:i])
		}
		for bit := range 8 {
			whole[i] ^= 1 << bit
			if got, err := unwrap(whole, 1); err == nil && string(got) != content {
				t.Errorf("accepted %s", whole)
			}
			whole[i] ^= 1 << bit
		}
	}
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := errors.Join(WriteFile(path, []byte("old")), os.Mkdir(path+".new", 0o755)); err != nil {
		t.Fatal(err)
	}
	err := WriteFile(path, []byte("new"))
	if got, _ := os.ReadFile(path); err == nil || string(got) != "old" {
		t.Errorf("%q, %v", got, err)
	}
}

func TestWhatCannotBeReadIsKeptAndNoSaveDestroysIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	files := [][2]string{
		{".damaged-1", ""}, {".damaged-2", `{"version":1,"crc`},
		{".newer-1", `{"version":2,"crc32":"cbf43926","content":123456789}`}, {".newer-2", `{"version":3,"crc32":7}`},
	}
	for _, f := range files {
		if err := WriteFile(path, []byte(f[1])); err != nil {
			t.Fatal(err)
		}
		if got, err := Recover[int](path, 1, quiet, "lost"); got != 0 || err == nil {
			t.Errorf("%s gave %d, %v", f[1], got, err)
		}
		if err := Save(path, 1, 7); err != nil {
			t.Fatal(err)
		}
	}
	for _, f := range files {
		if kept, err := os.ReadFile(path + f[0]); err != nil || string(kept) != f[1] || !IsSetAside("file"+f[0], path) {
			t.Errorf("file%s holds %q, %v", f[0], kept, err)
		}
	}
}

func TestADraftThatAPowerCutHasLeftDoesNoHarm(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := errors.Join(Save(path, 1, 7), os.WriteFile(path+".new", make([]byte, 4096), 0o644)); err != nil {
		t.Fatal(err)
	}
	before, errBefore := Load[int](path, 1)
	errSave := Save(path, 1, 8)
	after, errAfter := Load[int](path, 1)
	if err := errors.Join(errBefore, errSave, errAfter); before != 7 || after != 8 || err != nil {
		t.Errorf("%d, then %d: %v", before, after, err)
	}
}
