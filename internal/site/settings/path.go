package settings

import "path/filepath"

// File returns the path of another file, which starts from this file's directory, or "" if key is not given.
func (t *Table) File(key string) string { return Beside(t.file.name, t.StringOr(key, "")) }

// Beside finds a path that a file names from its own directory. It leaves "" alone.
func Beside(file, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(file), path)
}
