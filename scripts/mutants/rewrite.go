package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
)

// rewriter turns source into source that holds every mutant, each behind a switch.
type rewriter struct {
	fset    *token.FileSet
	pkg     *types.Package
	info    *types.Info
	mutants []*mutant
	seen    map[string]int // by key

	parsed   *ast.File // the present one
	source   string
	function string
}

// swaps gives an operator's switch, and what the switch puts in its place.
var swaps = map[token.Token]struct{ call, to string }{
	token.ADD: {"mutAdd", "-"}, token.SUB: {"mutSub", "+"}, token.MUL: {"mutMul", "/"}, token.QUO: {"mutDiv", "*"},
	token.LSS: {"mutLT", "<="}, token.LEQ: {"mutLE", "<"}, token.GTR: {"mutGT", ">="}, token.GEQ: {"mutGE", ">"},
}

func (r *rewriter) file(f *ast.File, source string) string {
	r.parsed, r.source = f, source
	var out strings.Builder
	at := f.FileStart
	for _, decl := range f.Decls {
		var n ast.Node = decl
		if fn, ok := decl.(*ast.FuncDecl); ok {
			if fn.Body == nil {
				continue
			}
			n, r.function = fn.Body, fn.Name.Name
			if fn.Recv != nil {
				r.function = strings.TrimPrefix(r.quote(fn.Recv.List[0].Type), "*") + "." + r.function
			}
		}
		out.WriteString(r.between(at, n.Pos()) + r.rewrite(n, f))
		at, r.function = n.End(), ""
	}
	return out.String() + r.between(at, f.FileEnd)
}

// rewrite returns the text of n with its mutants, and those of all that it holds.
func (r *rewriter) rewrite(n, parent ast.Node) string {
	if fixed(n, parent) {
		return r.between(n.Pos(), n.End())
	}
	defer func(outer string) { r.function = outer }(r.function)
	r.function += r.label(n)
	if e, ok := n.(ast.Expr); ok && r.info.Types[e].Value != nil {
		return r.constant(e, parent)
	}
	switch n := n.(type) {
	case *ast.BlockStmt:
		if _, literal := parent.(*ast.FuncLit); literal || parent == r.parsed {
			return r.body(n)
		}
	case *ast.BinaryExpr:
		return r.binary(n)
	case *ast.UnaryExpr:
		if n.Op == token.NOT && r.isBool(n) {
			return fmt.Sprintf("mutNot(%d, %s)", r.add(n, "! dropped"), r.inside(n))
		}
	case *ast.CallExpr:
		if builtin, ok := r.info.Uses[identOf(n.Fun)].(*types.Builtin); ok && r.is(n, types.IsInteger|types.IsFloat) {
			switch builtin.Name() {
			case "min":
				return fmt.Sprintf("mutMin(%d, %s", r.add(n, "min to max"), r.arguments(n))
			case "max":
				return fmt.Sprintf("mutMax(%d, %s", r.add(n, "max to min"), r.arguments(n))
			}
		}
	case ast.Stmt:
		if removable(n, parent) {
			return fmt.Sprintf("if !mutOn(%d) { %s }", r.add(n, "removed"), r.inside(n))
		}
	}
	return r.inside(n)
}

// body keeps a function's own text beside its mutants, so that it runs at full speed while the chosen mutant is elsewhere.
func (r *rewriter) body(b *ast.BlockStmt) string {
	first := len(r.mutants) + 1
	mutated := r.inside(b)
	if !r.repeatable(b) {
		return mutated
	}
	return fmt.Sprintf("{ if mutAmong(%d, %d) %s else %s }", first, len(r.mutants), mutated, r.between(b.Pos(), b.End()))
}

// repeatable reports whether a function's body means the same twice over in inner blocks: it has no label, and no := assigns to a parameter or a result.
func (r *rewriter) repeatable(b *ast.BlockStmt) bool {
	for n := range ast.Preorder(b) {
		if _, labelled := n.(*ast.LabeledStmt); labelled {
			return false
		}
		if s, ok := n.(*ast.AssignStmt); ok && s.Tok == token.DEFINE {
			for _, name := range s.Lhs {
				if reused := r.info.Uses[identOf(name)]; reused != nil && reused.Pos() < b.Pos() {
					return false
				}
			}
		}
	}
	return true
}

// inside rewrites the children of n, and keeps the text between them.
func (r *rewriter) inside(n ast.Node) string {
	var out strings.Builder
	at := n.Pos()
	ast.Inspect(n, func(child ast.Node) bool {
		if _, comment := child.(*ast.CommentGroup); child != nil && child != n && !comment {
			out.WriteString(r.between(at, child.Pos()) + r.inRole(child, n))
			at = child.End()
		}
		return child == n
	})
	return out.String() + r.between(at, n.End())
}

// inRole adds the mutants that n has for its place in its parent.
func (r *rewriter) inRole(n, parent ast.Node) string {
	text := r.rewrite(n, parent)
	switch p := parent.(type) {
	case *ast.IfStmt:
		if n == p.Cond && r.isBool(p.Cond) {
			return fmt.Sprintf("mutSwap(%d, mutSwap(%d, %s, true), false)", r.add(n, "forced false"), r.add(n, "forced true"), text)
		}
	case *ast.AssignStmt:
		to := map[token.Token]string{token.ADD_ASSIGN: "+= to -=", token.SUB_ASSIGN: "-= to +="}[p.Tok]
		if to != "" && n == p.Rhs[0] && r.is(p.Lhs[0], types.IsInteger|types.IsFloat) {
			if name, ok := r.typeName(p.Lhs[0], "0"); ok {
				return fmt.Sprintf("mutMinus[%s](%d, %s)", name, r.add(p, to), text)
			}
		}
	}
	return text
}

func (r *rewriter) arguments(call *ast.CallExpr) string {
	_, list, _ := strings.Cut(r.inside(call), "(")
	return list
}

func (r *rewriter) binary(e *ast.BinaryExpr) string {
	x, y := r.rewrite(e.X, e), r.rewrite(e.Y, e)
	if (e.Op == token.LAND || e.Op == token.LOR) && r.isBool(e) {
		return r.logical(e, x, y)
	}
	text, compares := fmt.Sprintf("%s %s %s", x, e.Op, y), e.Op.Precedence() == token.EQL.Precedence()
	if compares && !r.isBool(e) {
		return text
	}
	if swap, ok := swaps[e.Op]; ok && (r.is(e.X, types.IsInteger) || r.is(e.X, types.IsFloat) && !compares) {
		text = fmt.Sprintf("%s(%d, %s, %s)", swap.call, r.add(e, e.Op.String()+" to "+swap.to), x, y)
	}
	if compares {
		text = fmt.Sprintf("mutNot(%d, %s)", r.add(e, "negated"), text)
	}
	return text
}

// logical drops an operand by making it neutral. It swaps && and || by De
// Morgan's law, which keeps the short circuit.
func (r *rewriter) logical(e *ast.BinaryExpr, x, y string) string {
	neutral, change := true, "&& to ||"
	if e.Op == token.LOR {
		neutral, change = false, "|| to &&"
	}
	x = fmt.Sprintf("mutSwap(%d, %s, %t)", r.add(e.X, "dropped from "+e.Op.String()), x, neutral)
	y = fmt.Sprintf("mutSwap(%d, %s, %t)", r.add(e.Y, "dropped from "+e.Op.String()), y, neutral)
	return fmt.Sprintf("mutNot(%[1]d, mutNot(%[1]d, %[2]s) %[3]s mutNot(%[1]d, %[4]s))", r.add(e, change), x, e.Op, y)
}

// fixed reports whether the language may need n to be constant.
func fixed(n, parent ast.Node) bool {
	switch n := n.(type) {
	case *ast.GenDecl:
		return n.Tok != token.VAR
	case *ast.ArrayType, *ast.StructType, *ast.FuncType:
		return true
	}
	pair, ok := parent.(*ast.KeyValueExpr)
	return ok && n == pair.Key
}

func removable(s ast.Stmt, parent ast.Node) bool {
	switch parent.(type) {
	case *ast.BlockStmt, *ast.CaseClause:
	default:
		return false
	}
	switch s := s.(type) {
	case *ast.AssignStmt:
		return s.Tok != token.DEFINE
	case *ast.ExprStmt:
		call, ok := s.X.(*ast.CallExpr)
		return ok && types.ExprString(call.Fun) != "panic" // which may stand for a return
	case *ast.IncDecStmt:
		return true
	}
	return false
}

// label names a package's variable, and a row of a table by its leading text.
func (r *rewriter) label(n ast.Node) string {
	if spec, ok := n.(*ast.ValueSpec); ok && r.function == "" {
		return spec.Names[0].Name
	}
	if row, ok := n.(*ast.CompositeLit); ok && row.Type == nil && len(row.Elts) > 0 {
		first := row.Elts[0]
		if pair, ok := first.(*ast.KeyValueExpr); ok {
			first = pair.Value
		}
		if text, ok := first.(*ast.BasicLit); ok && text.Kind == token.STRING {
			return "[" + strings.Trim(text.Value, "\"`") + "]"
		}
	}
	return ""
}

// add notes a mutant of n, and returns its number.
func (r *rewriter) add(n ast.Node, change string) int {
	at := r.fset.Position(n.Pos())
	m := &mutant{id: len(r.mutants) + 1, file: filepath.Base(at.Filename), line: at.Line, function: r.function}
	m.change = fmt.Sprintf("`%s`: %s", r.quote(n), change)
	key := m.key()
	r.seen[key]++
	if r.seen[key] > 1 {
		m.change += fmt.Sprintf(" (%d)", r.seen[key])
	}
	r.mutants = append(r.mutants, m)
	return m.id
}

func (r *rewriter) between(from, to token.Pos) string {
	return r.source[r.fset.Position(from).Offset:r.fset.Position(to).Offset]
}

// quote gives n on one short line, without the # that starts a reason in the allow-list.
func (r *rewriter) quote(n ast.Node) string {
	text := []rune(strings.Join(strings.Fields(strings.ReplaceAll(r.between(n.Pos(), n.End()), "#", "")), " "))
	if len(text) > 90 {
		return string(text[:50]) + " ... " + string(text[len(text)-35:])
	}
	return string(text)
}

func (r *rewriter) is(e ast.Expr, kinds types.BasicInfo) bool {
	basic, ok := r.info.TypeOf(e).Underlying().(*types.Basic)
	return ok && basic.Info()&kinds != 0
}

func (r *rewriter) isBool(e ast.Expr) bool {
	return types.Identical(types.Default(r.info.TypeOf(e)), types.Typ[types.Bool])
}

// identOf returns the name that e ends in, or nil.
func identOf(e ast.Expr) *ast.Ident {
	if selector, ok := e.(*ast.SelectorExpr); ok {
		return selector.Sel
	}
	name, _ := e.(*ast.Ident)
	return name
}
