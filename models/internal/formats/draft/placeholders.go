package draft

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// The made-up values are those of a mild outbreak, in days.
const (
	population   = 1000
	seedShare    = 0.001 // of the population, in each state that infects at the start
	transmission = 0.5
	transition   = 0.1
	turnover     = 0.01 // deaths, and whatever else drains most states
	fraction     = 0.2
)

// fill gives placeholders to the names that have no value. A text that has param lines is taken to declare all its parameters, and
// one with state lines all its states. What is missing there is a slip, which the strict reader reports.
func (s *sorted) fill() {
	g := s.newGuesser()
	if s.file.States == nil {
		for _, name := range s.stateNames {
			if !s.known[name] {
				s.known[name], s.madeUp[name] = true, true
				s.states = append(s.states, Definition{Name: name, Value: madeUp(g.start(name), 3)})
			}
		}
		g.leaveRoom()
	}
	for i, state := range s.states {
		if at := slices.IndexFunc(s.equations, named(state.Name)); at >= 0 && state.About == "" {
			s.states[i].About = s.equations[at].About
		}
	}
	if s.file.Params != nil {
		return
	}
	for _, name := range g.missing {
		s.known[name], s.madeUp[name] = true, true
		s.params = append(s.params, Definition{Name: name, Value: madeUp(g.param(name), 2)})
	}
}

// madeUp rounds a value to a few digits, so that it claims no precision.
func madeUp(value float64, digits int) *syntax.Expr {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // it reads what it prints
	if math.IsNaN(rounded) || math.IsInf(rounded, 0) {
		rounded = 1
	}
	return syntax.Num(rounded)
}

// term is a product that a rate adds up, as far as its form tells what its parameters are for.
type term struct {
	state    string // in whose rate it stands
	negative bool
	factors  []string // the names that it multiplies
	divisors []string
	degree   int // in the states
}

// guesser picks values from the part that each name plays in the rates.
type guesser struct {
	*sorted
	missing                  []string
	formulas                 map[string]*syntax.Expr
	terms                    []term
	shares, exponent, delays map[string]bool
	size                     float64 // of the population
	contacts                 float64 // the rate of transmission
	susceptible, infects     map[string]bool
	work                     int
}

// maxWork limits the multiplying out, past which the guesses only get worse.
const maxWork = 20_000

func (s *sorted) newGuesser() *guesser {
	g := &guesser{
		sorted: s, formulas: map[string]*syntax.Expr{}, shares: map[string]bool{}, exponent: map[string]bool{},
		delays: map[string]bool{}, susceptible: map[string]bool{}, infects: map[string]bool{},
	}
	rates, lets := slices.Clone(s.equations), slices.Clone(s.lets)
	for _, e := range s.file.Equations {
		rates = append(rates, Definition{Name: e.Name.Name, Value: e.Value})
	}
	for _, flow := range s.file.Flows {
		if flow.From != nil {
			rates = append(rates, Definition{Name: flow.From.Name, Value: syntax.Apply(syntax.Negate, flow.Rate)})
		}
		if flow.To != nil {
			rates = append(rates, Definition{Name: flow.To.Name, Value: flow.Rate})
		}
	}
	for _, let := range s.file.Lets {
		lets = append(lets, Definition{Name: let.Name.Name, Params: let.Params, Value: let.Value})
	}
	for _, def := range slices.Concat(lets, s.params, s.states) {
		g.formulas[def.Name] = def.Value
	}
	for _, field := range slices.Concat(s.file.Params, s.file.States) {
		g.formulas[field.Name.Name] = field.Value
	}
	all := slices.Concat(rates, lets, s.params, s.states)
	if s.span != nil {
		all = append(all, Definition{Value: s.span.Until})
	}
	g.findMissing(all)
	for _, rate := range rates {
		for _, t := range g.expand(rate.Value, 0) {
			t.state = rate.Name
			g.terms = append(g.terms, t)
		}
	}
	g.findRoles()
	g.contacts = g.pace()
	g.size = g.populationSize()
	return g
}

func (g *guesser) findMissing(all []Definition) {
	seen := map[string]bool{"t": true, "pi": !g.PiIsName}
	for _, def := range all {
		def.Value.Walk(func(e *syntax.Expr) {
			if e.Kind == syntax.Name && !seen[e.Name] && !g.known[e.Name] && !g.changing[e.Name] && !slices.Contains(def.Params, e.Name) {
				seen[e.Name], g.missing = true, append(g.missing, e.Name)
			}
			if e.Is("+") && e.Args[0].Kind == syntax.Number && e.Args[0].Value == 1 && e.Args[len(e.Args)-1].Is(syntax.Negate) {
				g.shares[e.Args[len(e.Args)-1].Args[0].Name] = true // as in 1 - p
			}
			if e.Is(syntax.Earlier) {
				e.Args[1].Walk(func(part *syntax.Expr) { g.delays[part.Name] = true })
			}
			if e.Is("^") {
				g.exponent[e.Args[1].Name] = true
			}
		})
	}
}

// number gives the value of a name that the text sets to plain arithmetic, or NaN.
func (g *guesser) number(name string) float64 { return arithmetic(g.formulas[name]) }

func arithmetic(e *syntax.Expr) float64 {
	if e == nil || e.Kind == syntax.Name {
		return math.NaN()
	}
	if e.Kind == syntax.Number {
		return e.Value
	}
	builtin, ok := formula.Lookup(e.Name)
	if !ok || !builtin.Takes(len(e.Args)) {
		return math.NaN()
	}
	var args []*formula.Node
	for _, arg := range e.Args {
		args = append(args, formula.Const(arithmetic(arg)))
	}
	if n := builtin.Build(args); n.Op == formula.OpConst {
		return n.Value
	}
	return math.NaN()
}

// coefficient multiplies the values that the text gives for a term, and tells whether it gives any.
func (g *guesser) coefficient(t term) (product float64, given bool) {
	product = 1
	for _, name := range t.factors {
		if value := g.number(name); value > 0 && !g.changing[name] {
			product, given = product*value, true
		}
	}
	for _, name := range t.divisors {
		if value := g.number(name); value > 0 && !isPopulation(name) && !g.changing[name] {
			product, given = product/value, true
		}
	}
	return product, given
}

// pace gives a rate of transmission that outruns the given rates at which the infectious leave.
func (g *guesser) pace() float64 {
	drains := map[string]float64{}
	pace := transmission
	for _, t := range g.terms {
		if value, given := g.coefficient(t); given && t.negative && t.degree == 1 && !g.meets(t) && g.infects[t.state] {
			drains[t.state] += value
			pace = max(pace, drains[t.state]*transmission/transition)
		}
	}
	return pace
}

// populationSize takes the size from the values that the text gives, if it can.
func (g *guesser) populationSize() float64 {
	size, births, deaths := 0.0, 0.0, 0.0
	for name := range g.formulas {
		if name == "N" && g.number(name) > size || g.susceptible[name] && g.number(name) > size {
			size = g.number(name)
		}
	}
	for _, t := range g.terms {
		if value, given := g.coefficient(t); given && g.susceptible[t.state] && t.degree == 0 && births == 0 {
			births = value
		} else if given && g.susceptible[t.state] && t.degree == 1 && t.negative && !g.meets(t) && deaths == 0 {
			deaths = value
		}
	}
	switch {
	case size > 0:
		return size
	case births > 0:
		return births / cmp.Or(deaths, turnover)
	case slices.ContainsFunc(g.stateNames, func(name string) bool { return g.shares[name] }):
		return 1
	}
	// A given rate of contact tells the size at which it makes an outbreak.
	for _, t := range g.terms {
		if value, given := g.coefficient(t); given && t.degree == 2 {
			return max(1, math.Pow(10, math.Round(math.Log10(g.contacts/value))))
		}
	}
	return population
}

// findRoles finds the states that lose members by contact and are not filled by it alone, and those that they meet.
func (g *guesser) findRoles() {
	loses, gains, born := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, t := range g.terms {
		loses[t.state] = loses[t.state] || t.negative && g.meets(t) && slices.Contains(t.factors, t.state)
		gains[t.state] = gains[t.state] || !t.negative && g.meets(t)
		born[t.state] = born[t.state] || !t.negative && t.degree == 0
	}
	for i, state := range g.stateNames {
		if loses[state] && (born[state] || i == 0 || !gains[state] && strings.HasPrefix(strings.ToUpper(state), "S")) {
			g.susceptible[state] = true
		}
	}
	for _, t := range g.terms {
		for _, name := range t.factors {
			if t.negative && g.susceptible[t.state] && g.changing[name] && !g.susceptible[name] && g.meets(t) {
				g.infects[name] = true
			}
		}
	}
}

// expand multiplies a formula out.
func (g *guesser) expand(e *syntax.Expr, depth int) (terms []term) {
	if g.work++; g.work > maxWork || depth > syntax.MaxDepth {
		return nil
	}
	switch inner := g.formulas[e.Name]; {
	case e.Kind != syntax.Number && inner != nil && !g.changing[e.Name] && math.IsNaN(arithmetic(inner)):
		return g.expand(inner, depth+1)
	case e.Kind == syntax.Name && g.changing[e.Name]:
		return []term{{factors: []string{e.Name}, degree: 1}}
	case e.Kind == syntax.Name:
		return []term{{factors: []string{e.Name}}}
	case e.Is("+") || e.Is(syntax.Negate):
		for _, arg := range e.Args {
			for _, t := range g.expand(arg, depth+1) {
				t.negative = t.negative != e.Is(syntax.Negate)
				terms = append(terms, t)
			}
		}
		return terms
	case e.Is("*"):
		terms = []term{{}}
		for _, arg := range e.Args {
			terms = g.multiply(terms, g.expand(arg, depth+1))
		}
		return terms
	case e.Is("/"):
		return g.multiply(g.expand(e.Args[0], depth+1), []term{g.divisor(g.expand(e.Args[1], depth+1))})
	case e.Is("^"), e.Is(syntax.Earlier):
		return g.expand(e.Args[0], depth+1)
	}
	return []term{{}}
}

// divisor sums up a denominator by its first term, so that N and S + I count as a population, and 1 + α I does not.
func (g *guesser) divisor(terms []term) (t term) {
	if len(terms) > 0 && len(terms[0].factors) == 1 {
		t.divisors = terms[0].factors
		if name := t.divisors[0]; g.changing[name] || isPopulation(name) {
			t.degree = -1
		}
	}
	return t
}

func isPopulation(name string) bool {
	return name == "H" || strings.HasPrefix(name, "N") || strings.HasPrefix(name, "K")
}

func (g *guesser) multiply(left, right []term) (terms []term) {
	for _, a := range left {
		for _, b := range right {
			if g.work += 1 + len(a.factors); g.work > maxWork {
				return terms
			}
			terms = append(terms, term{
				"", a.negative != b.negative, slices.Concat(a.factors, b.factors), slices.Concat(a.divisors, b.divisors), a.degree + b.degree,
			})
		}
	}
	return terms
}

// meets reports whether a term is a contact: a product of two different states.
func (g *guesser) meets(t term) bool {
	states := slices.DeleteFunc(slices.Clone(t.factors), func(name string) bool { return !g.changing[name] })
	return len(slices.Compact(states)) > 1
}

func (g *guesser) start(state string) float64 {
	switch {
	case g.susceptible[state]:
		return g.size * (1 - seedShare)
	case g.infects[state]:
		return g.size * seedShare
	case len(g.infects) > 0:
		return 0
	}
	return g.size / 100
}

// leaveRoom makes the placeholder of the one susceptible state what the others leave of a given N.
func (g *guesser) leaveRoom() {
	const digits = 12 // enough for the last person of the world
	at := slices.IndexFunc(g.states, func(state Definition) bool { return g.susceptible[state.Name] && g.madeUp[state.Name] })
	if at < 0 || len(g.susceptible) > 1 {
		return
	}
	rest := g.number("N")
	for i, state := range g.states {
		if i != at && state.Name != "N" {
			rest -= arithmetic(state.Value)
		}
	}
	if rest > 0 {
		g.states[at].Value = madeUp(rest, digits)
	}
}

func (g *guesser) param(name string) float64 {
	drained, uses := map[string]bool{}, []term(nil)
	for _, t := range g.terms {
		if slices.Contains(t.divisors, name) && !isPopulation(name) {
			return 1 / transition
		}
		if slices.Contains(t.factors, name) {
			uses = append(uses, t)
			if t.negative && !g.meets(t) {
				drained[t.state] = true
			}
		}
	}
	contact := slices.IndexFunc(uses, g.meets)
	switch {
	case isPopulation(name):
		return g.size
	case g.delays[name]: // about as long as a stage lasts
		return 1 / transition
	case g.exponent[name]:
		return 1
	case g.shares[name]:
		return fraction
	case uses == nil: // as in 1 + α I, or exp(-m I)
		return 1 / g.size
	case contact >= 0 && len(drained) == 0:
		if t := uses[contact]; g.leads(name, t) {
			others, _ := g.coefficient(t)
			return g.contacts / others / math.Pow(g.size, float64(t.degree-1))
		}
		return 1
	case len(drained) > 1 || g.drainsSusceptibles(drained):
		return turnover
	case !slices.ContainsFunc(uses, func(t term) bool { return t.degree > 0 }):
		if slices.ContainsFunc(uses[0].factors, isPopulation) {
			return turnover
		}
		return turnover * g.size
	case len(drained) == 0 && !g.susceptible[uses[0].state]: // shedding, or growth
		return transition
	case len(drained) == 0:
		return turnover
	}
	return transition
}

func (g *guesser) drainsSusceptibles(drained map[string]bool) bool {
	return slices.ContainsFunc(g.stateNames, func(state string) bool { return drained[state] && g.susceptible[state] })
}

// leads reports whether a name is the first in a term that needs a value, and so the one to carry the term's size.
func (g *guesser) leads(name string, t term) bool {
	for _, factor := range t.factors {
		if slices.Contains(g.missing, factor) && !g.shares[factor] {
			return factor == name
		}
	}
	return false
}
