package groups

import (
	"fmt"
	"slices"

	"epiterm/models/internal/syntax"
)

// Flatten returns the file without groups. It calls readFile for each csv("…") value.
func Flatten(f *syntax.File, readFile func(name string) (string, error), problems *syntax.Problems) (*syntax.File, *Catalog) {
	x := expander{problems: problems, readFile: readFile, Catalog: &Catalog{
		groups: map[string][]member{}, labels: map[string]member{}, families: map[string][]string{}, declared: map[string]bool{},
	}}
	for _, g := range f.Groups {
		x.declareGroup(g)
	}
	for _, field := range slices.Concat(f.Params, f.States) {
		x.declare(field.Name)
	}
	for _, let := range f.Lets {
		x.declare(let.Name)
	}
	flat := *f
	flat.Groups = nil
	flat.Params, flat.States = x.fields(f.Params), x.fields(f.States)
	flat.Lets = x.lets(f.Lets)
	flat.Equations = x.assignments(f.Equations)
	flat.Histories = x.assignments(f.Histories)
	flat.Flows = x.flows(f.Flows)
	flat.Infected = nil
	for _, name := range f.Infected {
		x.targets(name, scope{}, func(member *syntax.Expr, _ scope) { flat.Infected = append(flat.Infected, member) })
	}
	flat.Events, flat.Presets = slices.Clone(f.Events), slices.Clone(f.Presets)
	for i := range flat.Events {
		e := &flat.Events[i]
		e.At = x.expr(e.At, scope{})
		e.Every = x.expr(e.Every, scope{})
		e.When = x.expr(e.When, scope{})
		e.After = x.expr(e.After, scope{})
		e.Priority = x.expr(e.Priority, scope{})
		e.Changes = x.assignments(e.Changes)
	}
	for i := range flat.Presets {
		flat.Presets[i].Changes = x.assignments(flat.Presets[i].Changes)
	}
	flat.Requires, flat.Watches = x.labelled(f.Requires), x.labelled(f.Watches)
	return &flat, x.Catalog
}

func (x *expander) declare(pattern *syntax.Expr) {
	x.each(pattern, scope{}, func(name string, _ scope) {
		x.declared[name] = true
		if pattern.Args != nil {
			x.families[pattern.Name] = append(x.families[pattern.Name], name)
		}
	})
}

// each visits the names that a pattern such as C[i in g, g] or I[k + 1] stands for.
func (x *expander) each(pattern *syntax.Expr, outer scope, visit func(name string, in scope)) {
	var fill func(labels []string, in scope)
	fill = func(labels []string, in scope) {
		if !x.countPart(pattern.Pos) {
			return
		}
		if len(labels) == len(pattern.Args) {
			visit(pattern.Name+suffix(labels), in)
			return
		}
		index := pattern.Args[len(labels)]
		members, isGroup := x.groups[index.Name]
		if _, fixed := outer.indices[index.Name]; index.Kind == syntax.Binding {
			members = x.over(index, in)
		} else if fixed || !isGroup {
			fill(append(labels, x.label(index, in)), in)
			return
		}
		for i, m := range members {
			inner := in.with(index.Name, m)
			inner.place = append(slices.Clip(in.place), i)
			inner.sizes = append(slices.Clip(in.sizes), len(members))
			fill(append(labels, m.label), inner)
		}
	}
	if pattern.Args == nil {
		visit(pattern.Name, outer)
	} else {
		fill(nil, outer)
	}
}

// targets visits the declared names that the left side of a statement stands for.
// It is like each, but a grouped name without an index stands for each of its members.
func (x *expander) targets(pattern *syntax.Expr, outer scope, visit func(name *syntax.Expr, in scope)) {
	switch {
	case pattern == nil:
		visit(nil, outer)
	case pattern.Args != nil:
		x.each(pattern, outer, func(name string, in scope) { visit(x.existing(pattern, name), in) })
	case x.families[pattern.Name] == nil:
		visit(pattern, outer)
	case outer.suffix != "":
		visit(x.existing(pattern, pattern.Name+outer.suffix), outer)
	case outer.indices != nil:
		x.name(pattern, outer) // which reports that an index is missing
	default:
		members := x.families[pattern.Name]
		for i, name := range members {
			visit(named(name, pattern.Pos), scope{suffix: name[len(pattern.Name):], place: []int{i}, sizes: []int{len(members)}})
		}
	}
}

func family(pattern *syntax.Expr) string {
	if pattern.Args == nil {
		return ""
	}
	return pattern.Name
}

func (x *expander) fields(fields []syntax.Field) (flat []syntax.Field) {
	for _, field := range fields {
		value := x.readTable(field.Value)
		x.each(field.Name, scope{}, func(name string, in scope) {
			f := field
			f.Name, f.Family, f.Place = named(name, field.Name.Pos), family(field.Name), in.place
			f.Value = x.value(value, in)
			f.Low = x.expr(field.Low, in)
			f.High = x.expr(field.High, in)
			flat = append(flat, f)
		})
	}
	return flat
}

// value picks a member's entry from nested lists; a plain formula serves every member.
func (x *expander) value(e *syntax.Expr, in scope) *syntax.Expr {
	for depth := 0; e.Kind == syntax.List; depth++ {
		if depth == len(in.place) {
			x.problems.Add(e.Pos, "a list needs a group to run over, as in param c[g] = [1, 2]")
			return syntax.Num(0)
		}
		if len(e.Args) != in.sizes[depth] {
			x.problems.Add(e.Pos, fmt.Sprintf("this list has %d entries, but the group has %d members", len(e.Args), in.sizes[depth]))
			return syntax.Num(0)
		}
		e = e.Args[in.place[depth]]
		if e.Kind != syntax.List && depth+1 < len(in.place) {
			x.problems.Add(e.Pos, "a matrix is a list of rows, as in [[1, 2], [3, 4]]")
		}
	}
	return x.expr(e, in)
}

func (x *expander) lets(lets []syntax.Let) (flat []syntax.Let) {
	for _, let := range lets {
		x.each(let.Name, scope{locals: let.Params}, func(name string, in scope) {
			l := let
			l.Name = named(name, let.Name.Pos)
			l.Family = family(let.Name)
			l.Value = x.value(let.Value, in)
			flat = append(flat, l)
		})
	}
	return flat
}

func (x *expander) assignments(list []syntax.Assignment) (flat []syntax.Assignment) {
	for _, a := range list {
		x.targets(a.Name, scope{}, func(name *syntax.Expr, in scope) {
			flat = append(flat, syntax.Assignment{Name: name, Value: x.value(a.Value, in)})
		})
	}
	return flat
}

func (x *expander) flows(flows []syntax.Flow) (flat []syntax.Flow) {
	for _, flow := range flows {
		x.targets(flow.From, scope{}, func(from *syntax.Expr, outer scope) {
			x.targets(flow.To, outer, func(to *syntax.Expr, in scope) {
				// Travel between all pairs of regions includes staying put, which moves nobody.
				if in.indices == nil || from == nil || to == nil || from.Name != to.Name {
					flat = append(flat, syntax.Flow{From: from, To: to, Rate: x.expr(flow.Rate, in)})
				}
			})
		})
	}
	return flat
}

func (x *expander) labelled(list []syntax.Labelled) []syntax.Labelled {
	flat := slices.Clone(list)
	for i := range flat {
		flat[i].Value = x.expr(flat[i].Value, scope{})
	}
	return flat
}
