package xpp

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/syntax"
)

// In XPPAUT the past of x is the formula of x(0)=…, and 0 without such a line, whatever init says.
// The same line gives the starting value, but only as far as it is a plain number.

// pasts is what a file says of delays.
type pasts struct {
	allowed bool                 // @ delay= is above 0
	delayed map[*definition]bool // the states whose past is read
	lines   map[*definition]line // x(0)=…
	// startNotes says how a state's starting value differs from the formula of its past. A later init makes that needless.
	startNotes map[*definition]func()
}

var delayCall = regexp.MustCompile(`(?i)\b(?:delay|del_shft)\s*\(`)

// keepsPast reports whether x(0)=… gives a past, and not just a starting value.
func (r *reader) keepsPast() bool {
	return r.pasts.allowed && slices.ContainsFunc(r.definitions, func(d *definition) bool { return delayCall.MatchString(d.text) })
}

// delay reads what follows delay or del_shft. Its first argument is a name, which an event's earlier assignments leave alone.
func (p *parser) delay(shifted bool) *syntax.Expr {
	p.expect("(")
	d := p.byName[p.peek()]
	if d == nil || d.kind != state || p.locals[p.peek()] != nil || len(p.tokens) < 2 || p.tokens[1] != "," {
		return p.fail("XPPAUT can delay only a state, as in delay(x,tau)")
	}
	p.tokens = p.tokens[2:]
	name := &syntax.Expr{Kind: syntax.Name, Pos: p.pos, Name: d.name}
	if shifted {
		name = p.shift(name, p.level(0))
		d = p.byName[strings.ToLower(p.Original.Spelling[name.Name])]
		p.expect(",")
	}
	length := p.level(0)
	p.expect(")")
	if !p.pasts.allowed {
		p.Note(p.pos, "XPPAUT ignores delays unless an option such as @ delay=10 allows them, and so does this run")
		return name
	}
	p.pasts.delayed[d] = true
	return syntax.Delay(name, length)
}

// histories gives each state whose past is read the one that it has in XPPAUT.
func (r *reader) histories() {
	for _, d := range r.byKind[state] {
		if note := r.pasts.startNotes[d]; note != nil {
			note()
		}
		if !r.pasts.delayed[d] {
			continue
		}
		past, start := syntax.Num(0), cmp.Or(r.starts[d], syntax.Num(0))
		l, given := r.pasts.lines[d]
		if given {
			past = r.pastFormula(l)
		}
		value, plain := constant(past)
		if plain && value == start.Value && (r.isOurs() || value == 0 && start.Kind == syntax.Number) {
			continue
		}
		if !given && (start.Kind != syntax.Number || start.Value != 0) {
			r.Note(d.pos, "before the start "+d.name+" is 0, as it is in XPPAUT; for another past, add "+d.name+"(0)=…")
		}
		r.File.Histories = append(r.File.Histories, syntax.Assignment{Name: syntax.Ref(d.name), Value: past})
	}
}

func (r *reader) pastFormula(l line) *syntax.Expr {
	for _, token := range tokenForm.FindAllString(strings.ToLower(l.text), -1) {
		if used := r.byName[token]; used != nil && (used.kind == fixed || used.kind == state) {
			r.Problems.Add(l.pos, "XPPAUT has no value for "+used.name+" before the start; give the past as a formula of t and parameters")
			return syntax.Num(0)
		}
	}
	return r.formula(l, nil)
}

// history gives the line for a state's past, which must come before its init.
func (w *writer) history(state string) []string {
	if !w.readsPastOf(state) {
		return nil
	}
	past := syntax.Num(w.Values[state])
	if i := slices.IndexFunc(w.Histories, func(h syntax.Assignment) bool { return h.Name.Name == state }); i >= 0 {
		past = w.Histories[i].Value.Rewrite(func(e *syntax.Expr) *syntax.Expr {
			if e.Kind == syntax.Name && (w.fixedAs[e.Name] != nil || slices.Contains(w.held, e.Name)) {
				return syntax.Num(w.Values[e.Name])
			}
			return e
		})
	}
	text := w.operand(past, syntax.LevelSum)
	if len(text) > formulaLength {
		w.problem = errors.New("the history of " + state + " is too long a formula for XPPAUT")
	}
	return []string{w.names[state] + "(0)=" + text}
}

func (w *writer) readsPastOf(state string) (found bool) {
	if w.LongestDelay > 0 {
		w.Walk(func(e *syntax.Expr) { found = found || e.Is(syntax.Earlier) && e.Args[0].Name == state })
	}
	return found
}

func (w *writer) delay(e *syntax.Expr) string {
	name, length := foreign.DelayOf(e)
	if name.Kind != syntax.Name || !slices.ContainsFunc(w.States, func(f syntax.Field) bool { return f.Name.Name == name.Name }) {
		w.problem = errors.New("XPPAUT keeps the past only of states, and here a delay reads a value that an event changes; " +
			"write that change with if(t < …), or convert to SBML")
	}
	return "delay(" + w.operand(name, 0) + "," + w.operand(length, 0) + ")"
}

// delayOption lets XPPAUT remember twice the longest delay, so that there is room to try a longer one.
func (w *writer) delayOption() string {
	if w.LongestDelay == 0 {
		return ""
	}
	return ", delay=" + w.number(2*w.LongestDelay)
}
