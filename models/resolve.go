package models

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
	"epiterm/models/internal/tables"
)

// maxFormulaParts stops functions that call each other twice, and so double in size at each level.
const maxFormulaParts = 5_000_000

// resolver turns parsed formulas into algebra, by looking up their names.
type resolver struct {
	def      *definition
	problems *syntax.Problems
	locals   map[string]*formula.Node
	// probe, where set, gives the meaning of peak(I) and the like; it returns nil for other calls.
	probe func(call *syntax.Expr) *formula.Node
	parts int
}

func (r *resolver) fail(e *syntax.Expr, message string) *formula.Node {
	r.problems.Add(e.Pos, message)
	return formula.One
}

func (r *resolver) resolve(e *syntax.Expr) *formula.Node {
	r.parts++
	if r.parts == maxFormulaParts {
		r.fail(e, fmt.Sprintf("written out, the formulas have more than %d parts; simplify them", maxFormulaParts))
	}
	switch {
	case r.parts >= maxFormulaParts:
		return formula.One
	case e.Kind == syntax.Number:
		return formula.Const(e.Value)
	case e.Kind == syntax.Name:
		return r.name(e)
	case e.IsTable():
		return r.tables().Formula(e)
	case e.Kind == syntax.Call:
		return r.call(e)
	}
	return r.fail(e, "a number or a formula belongs here, not "+syntax.Pretty.Expr(e))
}

func (r *resolver) tables() tables.Scope {
	return tables.Scope{Files: r.def.tables, Resolve: r.resolve, Problems: r.problems}
}

// tables serves the tables of a model that is built, and so has no mistakes to report.
func (m *Model) tables() tables.Scope {
	return (&resolver{def: m.def, problems: &syntax.Problems{}}).tables()
}

func (r *resolver) name(e *syntax.Expr) *formula.Node {
	if local, ok := r.locals[e.Name]; ok {
		return local
	}
	decl, declared := r.def.names.declared[e.Name]
	_, isFunction := formula.Lookup(e.Name)
	switch {
	case declared && decl.node != nil:
		return decl.node
	case declared && decl.params == nil:
		return formula.One // part of a circle, which is reported already
	case e.Name == "t":
		return timeVar
	case e.Name == "pi":
		return formula.Const(math.Pi)
	case declared || isFunction:
		r.problems.AddNamed(e.Pos, fmt.Sprintf("%[1]s is a function; give it an argument, as in %[1]s(x)", e.Name))
		return formula.One
	case e.Name == "e":
		return r.fail(e, "e is not declared; for the exponential, write exp(x)")
	}
	return r.unknown(e, r.def.names.all())
}

func (r *resolver) unknown(e *syntax.Expr, known []string) *formula.Node {
	advice := syntax.Suggest(e.Name, known)
	if r.probe != nil && strings.EqualFold(e.Name, "r0") {
		advice = "; for the reproduction number, write r0()"
	} else if advice == "" && r.def.rates == nil { // the model is still being read
		advice = "; declare it with param, state or let"
	}
	r.problems.AddNamed(e.Pos, syntax.Greek(e.Name)+" is not declared"+advice)
	return formula.One
}

func (r *resolver) call(e *syntax.Expr) *formula.Node {
	decl := r.def.names.declared[e.Name]
	own := decl != nil && decl.params != nil
	if !own && r.probe != nil {
		if node := r.probe(e); node != nil {
			return node
		}
	}
	if advice := tables.Misuse(e); !own && advice != "" {
		return r.fail(e, advice)
	}
	args := make([]*formula.Node, len(e.Args))
	for i, arg := range e.Args {
		args[i] = r.resolve(arg)
	}
	builtin, known := formula.Lookup(e.Name)
	switch {
	case own:
		builtin = formula.Builtin{Arity: len(decl.params), Build: func(args []*formula.Node) *formula.Node { return r.apply(decl, args) }}
	case e.Name == syntax.Earlier:
		return r.earlier(e, args[0], args[1])
	case e.Name == syntax.DelayFunction:
		builtin = formula.Builtin{Arity: 2, Build: func(args []*formula.Node) *formula.Node { return r.delayed(e, args[0], args[1], "") }}
	case e.Name == "start":
		builtin = formula.Builtin{Arity: 1, Build: func(args []*formula.Node) *formula.Node { return r.def.atStart(args[0], true) }}
	case slices.Contains(probeNames, e.Name):
		return r.fail(e, e.Name+"(…) is a result of the model, so only a watch, a require or a metric can use it")
	case !known:
		return r.unknown(e, slices.Concat(r.def.names.all(), formula.Names(), probeNames))
	}
	if !builtin.Takes(len(args)) {
		return r.fail(e, fmt.Sprintf("%s takes %s, not %d", e.Name, arguments(builtin.Arity), len(args)))
	}
	return builtin.Build(args)
}

func arguments(count int) string {
	switch count {
	case formula.Variadic:
		return "at least 1 argument"
	case 1:
		return "1 argument"
	}
	return fmt.Sprintf("%d arguments", count)
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// apply writes out a call of the user's own function.
func (r *resolver) apply(function *declaration, args []*formula.Node) *formula.Node {
	defer func(outer map[string]*formula.Node) { r.locals = outer }(r.locals)
	r.locals = map[string]*formula.Node{}
	for i, param := range function.params {
		r.locals[param] = args[i]
	}
	return r.resolve(function.value)
}

// atStart makes a formula read the time and the states as they are at the start of the run.
// If params is true it does so with the parameters too, which events may change later.
func (d *definition) atStart(n *formula.Node, params bool) *formula.Node {
	if !n.Varies() && !params {
		return n
	}
	return formula.Rewriter(func(n *formula.Node) *formula.Node {
		switch {
		case n.Func == formula.Delayed:
			return d.beforeStart(n)
		case n.Op != formula.OpVar:
			return n
		case n.Class == formula.Time:
			return formula.Const(d.start)
		case n.Class == formula.State:
			return d.initial(d.params + n.Index)
		case params && n.Index < len(d.fields):
			return d.initial(n.Index)
		}
		return n
	})(n)
}

// typed parses a formula that does not come from the model's own text.
func (d *definition) typed(text string, problems *syntax.Problems) *syntax.Expr {
	if alias, ok := d.flat.Aliases[text]; ok && d.names.declared[text] == nil {
		return syntax.Ref(alias) // a foreign name may be a reserved word here
	}
	e, found := syntax.ParseTyped(text, d.role, d.calendar)
	*problems = append(*problems, found...)
	if len(found) > 0 {
		return syntax.Num(1)
	}
	return d.catalog.Formula(e.Rewrite(func(e *syntax.Expr) *syntax.Expr {
		if e.Kind == syntax.Name {
			e.Name = d.canonical(e.Name)
		}
		return e
	}), problems)
}
