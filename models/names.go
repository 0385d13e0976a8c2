package models

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// names is a model's table of what it declares.
type names struct {
	declared map[string]*declaration
	order    []*declaration // each after those that its formula uses
}

// declaration is a field, or a quantity or function named with let.
type declaration struct {
	name   *syntax.Expr
	value  *syntax.Expr
	field  int      // -1 for a let
	params []string // of a function
	node   *formula.Node
}

func (d *definition) declare(problems *syntax.Problems) {
	d.names = &names{declared: map[string]*declaration{}}
	var all []*declaration
	add := func(decl *declaration) {
		name := decl.name.Name
		if first, ok := d.names.declared[name]; ok || d.catalog.Members(name) != nil {
			where := "as a grouped name too"
			if ok {
				where = fmt.Sprintf("already, on line %d", first.name.Pos.Line)
			}
			problems.Add(decl.name.Pos, fmt.Sprintf("%s is declared %s; rename or remove one", syntax.Greek(name), where))
			return
		}
		d.names.declared[name] = decl
		all = append(all, decl)
	}
	for i, field := range slices.Concat(d.flat.Params, d.flat.States) {
		node := present(i)
		if i >= d.params {
			node = stateVar(i - d.params)
		}
		add(&declaration{name: field.Name, value: field.Value, field: i, node: node})
	}
	for _, let := range d.flat.Lets {
		add(&declaration{name: let.Name, value: let.Value, field: -1, params: let.Params})
	}
	d.names.sort(all, problems)
}

// sort puts each declaration after those it uses, by a depth-first search. It reports each circular definition, and breaks it.
func (n *names) sort(all []*declaration, problems *syntax.Problems) {
	var path []*declaration
	finished := map[*declaration]bool{}
	var visit func(decl *declaration)
	visit = func(decl *declaration) {
		if done, seen := finished[decl]; seen {
			if !done {
				reportCircle(append(slices.Clone(path[slices.Index(path, decl):]), decl), problems)
			}
			return
		}
		finished[decl] = false
		path = append(path, decl)
		decl.value.Walk(func(e *syntax.Expr) {
			used, ok := n.declared[e.Name]
			isUse := e.Kind == syntax.Name && !slices.Contains(decl.params, e.Name) || e.Kind == syntax.Call && ok && used.params != nil
			if ok && isUse {
				visit(used)
			}
		})
		finished[decl], path = true, path[:len(path)-1]
		n.order = append(n.order, decl)
	}
	for _, decl := range all {
		visit(decl)
	}
}

func reportCircle(circle []*declaration, problems *syntax.Problems) {
	steps := make([]string, len(circle))
	for i, decl := range circle {
		steps[i], decl.value = syntax.Greek(decl.name.Name), syntax.Num(1)
	}
	problems.Add(circle[0].name.Pos, "circular definition: "+strings.Join(steps, " → ")+"; give one of them a value of its own")
}

func (n *names) all() []string { return slices.Sorted(maps.Keys(n.declared)) }

// role tells the parser how to read a bracket after a name.
func (d *definition) role(name string) syntax.Role {
	decl, ok := d.names.declared[d.canonical(name)]
	varying := syntax.Varying
	if d.written.Delayed {
		varying = syntax.Remembered
	}
	switch {
	case d.catalog.Members(name) != nil:
		return varying
	case !ok || decl.params != nil:
		return syntax.Unknown
	case decl.field >= 0 && decl.field < d.params:
		return syntax.Constant
	}
	return varying
}

// canonical gives the model's own name for a name that a user typed.
func (d *definition) canonical(name string) string {
	if alias, ok := d.flat.Aliases[name]; ok && d.names.declared[name] == nil {
		return alias
	}
	name = syntax.Spell(name)
	if alias, ok := d.flat.Aliases[strings.ToLower(name)]; ok && d.flat.CaseBlind && d.names.declared[name] == nil {
		return alias
	}
	return name
}

func (d *definition) symbol(name, family, about string) Symbol {
	head := name
	if family != "" {
		head = family
	}
	label := syntax.Greek(head)
	if written, ok := d.flat.Written[head]; ok && label == head {
		label = written
	}
	return Symbol{Name: name, Label: label + name[len(head):], About: about, Family: family}
}

// label returns the symbol by which a part of a formula is printed; it is empty for a part without a name.
func (d *definition) label(n *formula.Node) Symbol {
	d.labelsOnce.Do(func() {
		d.labels = map[uint64]Symbol{}
		for _, let := range slices.Backward(d.lets) {
			// Members of a group can be the same formula, and the name of one would mislead about another.
			if node := d.names.declared[let.Name].node; node.Op != formula.OpConst && (let.Family == "" || node.Varies()) {
				d.labels[node.ID] = let
			}
		}
	})
	switch {
	case n.Op != formula.OpVar:
		return d.labels[n.ID]
	case n.Class == formula.Time:
		return Symbol{Name: "t", Label: "t"}
	case n.Class == formula.State:
		return d.fields[d.params+n.Index].Symbol
	case n.Index < len(d.fields):
		return d.fields[n.Index].Symbol
	}
	field := d.fields[n.Index-len(d.fields)]
	return Symbol{Name: "start(" + field.Name + ")", Label: "start(" + field.Label + ")"}
}

// Symbol finds a field, a let or a grouped name, in any spelling.
func (m *Model) Symbol(name string) (Symbol, bool) {
	d := m.def
	name = d.canonical(name)
	if members := d.catalog.Members(name); members != nil {
		first, _ := m.Symbol(members[0])
		return d.symbol(name, "", first.About), true
	}
	decl, ok := d.names.declared[name]
	if !ok || decl.params != nil {
		return Symbol{}, false
	}
	if decl.field >= 0 {
		return d.fields[decl.field].Symbol, true
	}
	return d.lets[slices.IndexFunc(d.lets, func(let Symbol) bool { return let.Name == name })], true
}
