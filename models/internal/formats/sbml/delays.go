package sbml

import (
	"path"
	"slices"
	"strings"

	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/syntax"
)

const delayURL = "http://www.sbml.org/sbml/symbols/delay"

// historiesExtra is the attribute of our annotation that pairs each state with the parameter whose rule is its history.
const historiesExtra = "histories"

func isDelay(e *element) bool {
	return e.name == "csymbol" && path.Base(e.attribute("definitionURL")) == "delay"
}

func hasDelay(e *element) bool { return isDelay(e) || slices.ContainsFunc(e.children, hasDelay) }

// delay translates delay(x, τ), as x(t - τ) where x is a state.
func (r *reader) delay(e *element, args []*syntax.Expr, locals scope) *syntax.Expr {
	if len(args) != 2 {
		return r.fail(e, "a delay takes a value and a time")
	}
	of := e.children[1]
	if s := r.symbols[of.text]; of.name == "ci" && locals[of.text] == "" && s != nil && s.rule == nil && (s.rate != nil || s.terms != nil) {
		return syntax.Delay(args[0], args[1])
	}
	return &syntax.Expr{Kind: syntax.Call, Pos: e.pos, Name: syntax.DelayFunction, Args: args}
}

// readsTime reports whether a formula changes with time before the start, where rules and initial assignments give all values.
func (r *reader) readsTime(e *element, seen map[*symbol]bool) bool {
	if e == nil {
		return false
	}
	if s := r.symbols[e.text]; e.name == "ci" && s != nil && !seen[s] {
		seen[s] = true
		return r.readsTime(s.rule, seen) || r.readsTime(s.initial, seen) || r.readsTime(s.child("kineticLaw").math(), seen)
	}
	return e.name == "csymbol" && path.Base(e.attribute("definitionURL")) == "time" ||
		slices.ContainsFunc(e.children, func(child *element) bool { return r.readsTime(child, seen) })
}

// history takes an initial assignment that reads the time for what it is in a model with delays: the past of its symbol.
func (r *reader) history(s *symbol, field syntax.Field) {
	if !r.delayed || r.ours {
		return
	}
	c, seen := r.container(s), map[*symbol]bool{}
	if !r.readsTime(s.initial, seen) && (c == nil || !r.readsTime(c.initial, seen) && !r.readsTime(c.rule, seen)) {
		return
	}
	if s.rate == nil && s.terms == nil || s.initial == nil || c != nil && !r.isConstant(c) {
		r.Refuse(s.pos, "in a model with delays, constants and compartments that change before the start")
		return
	}
	r.File.Histories = append(r.File.Histories, syntax.Assignment{Name: field.Name, Value: field.Value})
}

// ownHistories reads the pairs of historiesExtra.
func (r *reader) ownHistories(pairs string) {
	for pair := range slices.Chunk(strings.Fields(pairs), 2) {
		if state, past := r.symbols[pair[0]], r.symbols[pair[len(pair)-1]]; len(pair) == 2 && state != nil && past != nil {
			past.historyOf = state
		}
	}
}

// pastChoice gives the delayed state in a piecewise that our writer has made to choose between a state and its history, or nil.
func (r *reader) pastChoice(e *element) *element {
	piece, otherwise := e.child("piece"), e.child("otherwise")
	if len(e.children) != 2 || piece == nil || otherwise == nil || len(piece.children) != 2 || len(otherwise.children) != 1 {
		return nil
	}
	if call := piece.children[0].children; len(call) == 3 && isDelay(call[0]) {
		if s := r.symbols[call[1].text]; s != nil && s.historyOf != nil {
			return otherwise.children[0]
		}
	}
	return nil
}

// histories gives each history a parameter of its own, since a species has only one formula for its past and its start.
// It returns the pairs for historiesExtra.
func (w *writer) histories() string {
	var pairs []string
	for _, h := range w.Histories {
		state := w.names[h.Name.Name]
		id := w.Unique(state + "_history")
		w.names[historyKey(h.Name)], pairs = id, append(pairs, state, id)
		w.add("Parameters", tag("parameter", "", "id", id, "name", state+" before the start", "constant", "false"))
		w.add("Rules", tag("assignmentRule", w.math(h.Value), "variable", id))
	}
	return strings.Join(pairs, " ")
}

func historyKey(state *syntax.Expr) string { return "history of " + state.Name }

func (w *writer) delay(e *syntax.Expr) string {
	name, length := foreign.DelayOf(e)
	delayed := func(of *syntax.Expr) string {
		return tag("apply", tag("csymbol", "delay", "encoding", "text", "definitionURL", delayURL)+w.value(of)+w.value(length))
	}
	if w.names[historyKey(name)] == "" {
		return delayed(name)
	}
	early := apply("<", foreign.Minus(syntax.Ref(foreign.Clock), length), w.Time.From)
	return tag("piecewise", tag("piece", delayed(syntax.Ref(historyKey(name)))+w.condition(early))+tag("otherwise", delayed(name)))
}
