package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/types"
	"math/bits"
	"slices"
	"strconv"
)

// substitute is another value for a constant.
type substitute struct{ value, change string }

// constant mutates a whole constant expression. A declared constant is thus
// mutated at each of its uses, one at a time.
func (r *rewriter) constant(e ast.Expr, parent ast.Node) string {
	text, context := r.between(e.Pos(), e.End()), parent
	if _, ok := parent.(*ast.CaseClause); ok {
		context = e
	}
	for _, s := range r.substitutes(e) {
		if name, ok := r.typeName(e, s.value); ok {
			id := r.add(context, r.quote(e)+" "+s.change)
			r.mutants[id-1].line = r.fset.Position(e.Pos()).Line
			text = fmt.Sprintf("mutSwap[%s](%d, %s, %s)", name, id, text, s.value)
		}
	}
	return text
}

func (r *rewriter) substitutes(e ast.Expr) []substitute {
	value := r.info.Types[e].Value
	if r.is(e, types.IsBoolean) {
		other := strconv.FormatBool(!constant.BoolVal(value))
		return []substitute{{other, "to " + other}}
	}
	if !r.is(e, types.IsInteger|types.IsFloat) {
		return nil
	}
	if others := r.otherMembers(e, value); len(others) > 0 {
		return others
	}
	number, _ := constant.Float64Val(value)
	if number == 0 {
		return []substitute{{"1", "to 1"}}
	}
	half := number / 2
	if r.is(e, types.IsInteger) {
		half = float64(int64(half))
	}
	return []substitute{{fmt.Sprint(2 * number), "doubled"}, {fmt.Sprint(half), "halved"}}
}

// otherMembers drops each flag from a set of flags, and swaps a member of an
// enumeration for its neighbour. It has nothing for other numbers.
func (r *rewriter) otherMembers(e ast.Expr, value constant.Value) (others []substitute) {
	named, ok := r.info.TypeOf(e).(*types.Named)
	if !ok || !r.is(e, types.IsInteger) || named.Obj().Pkg().Path() == "time" {
		return nil
	}
	names, scope := map[uint64]string{}, named.Obj().Pkg().Scope()
	var members []uint64
	for _, name := range scope.Names() {
		if c, ok := scope.Lookup(name).(*types.Const); ok && c.Type() == named {
			member, _ := constant.Uint64Val(c.Val())
			names[member], members = name, append(members, member)
		}
	}
	slices.Sort(members)
	own, _ := constant.Uint64Val(value)
	if counts := names[1] != "" && names[2] != "" && names[3] != ""; names[4] != "" && !counts {
		for _, flag := range members {
			if bits.OnesCount64(flag) == 1 && own&flag != 0 {
				others = append(others, substitute{fmt.Sprint(own &^ flag), "without " + names[flag]})
			}
		}
		return others
	}
	if i := slices.Index(members, own); i >= 0 && len(members) > 1 {
		neighbour := members[max(i-1, 1-i)] // the one before, or for the first the second
		return []substitute{{fmt.Sprint(neighbour), "to " + names[neighbour]}}
	}
	return nil
}

// typeName spells the type of e, if it can be spelt there and can hold the value.
func (r *rewriter) typeName(e ast.Expr, value string) (string, bool) {
	name := types.TypeString(types.Default(r.info.TypeOf(e)), func(p *types.Package) string {
		if p == r.pkg {
			return ""
		}
		return p.Name()
	})
	converted, err := types.Eval(r.fset, r.pkg, e.Pos(), name+"("+value+")")
	return name, err == nil && converted.Value != nil
}
