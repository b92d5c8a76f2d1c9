package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
)

//go:embed switches.go.txt
var switches string

// listed is a package as go list describes it.
type listed struct {
	Dir, ImportPath, Name, Export string
	GoFiles                       []string
	Module                        struct{ Dir string }
}

func goTool(args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.Command("go", args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w\n%s", args[0], err, &stderr)
	}
	return out, nil
}

func list(args ...string) (packages []listed, err error) {
	out, err := goTool(append([]string{"list", "-json=Dir,ImportPath,Name,Export,GoFiles,Module"}, args...)...)
	for d := json.NewDecoder(bytes.NewReader(out)); err == nil && d.More(); {
		packages = append(packages, listed{})
		err = d.Decode(&packages[len(packages)-1])
	}
	return packages, err
}

// target is the package under test, with its mutants written in.
type target struct {
	listed
	mutants []*mutant
	sources map[string]string // by file name
}

func load(dir string) (*target, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	packages, err := list("-export", "-deps", dir)
	if err != nil {
		return nil, err
	}
	t := &target{listed: packages[len(packages)-1], sources: map[string]string{}}
	exports := map[string]string{}
	for _, p := range packages {
		exports[p.ImportPath] = p.Export
	}
	r := &rewriter{fset: token.NewFileSet(), seen: map[string]int{}, info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}, Defs: map[*ast.Ident]types.Object{},
	}}
	var files []*ast.File
	for _, name := range t.GoFiles {
		source, err := os.ReadFile(filepath.Join(t.Dir, name))
		if err != nil {
			return nil, err
		}
		f, err := parser.ParseFile(r.fset, name, source, 0)
		if err != nil {
			return nil, err
		}
		files, t.sources[name] = append(files, f), string(source)
	}
	config := types.Config{Importer: importer.ForCompiler(r.fset, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })}
	r.pkg, err = config.Check(t.ImportPath, r.fset, files, r.info)
	if err != nil {
		return nil, err
	}
	for i, name := range t.GoFiles {
		t.sources[name] = r.file(files[i], t.sources[name])
	}
	t.mutants = r.mutants
	return t, nil
}

// writeOverlay puts the files that hold the chosen mutants into work, and
// returns the file that has the go tool use them.
func (t *target) writeOverlay(work string, chosen []*mutant) (string, error) {
	texts := map[string]string{"mutant_switches.go": fmt.Sprintf("package %s\n%s\nconst mutCount = %d\n", t.Name, switches, len(t.mutants))}
	for _, m := range chosen {
		texts[m.file] = t.sources[m.file]
	}
	replace := map[string]string{}
	for name, text := range texts {
		replace[filepath.Join(t.Dir, name)] = filepath.Join(work, name)
		if err := os.WriteFile(filepath.Join(work, name), []byte(text), 0o600); err != nil {
			return "", err
		}
	}
	overlay, _ := json.Marshal(map[string]map[string]string{"Replace": replace}) // strings always encode
	path := filepath.Join(work, "overlay.json")
	return path, os.WriteFile(path, overlay, 0o600)
}
