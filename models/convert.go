package models

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/formats/omex"
	"epiterm/models/internal/formats/sbml"
	"epiterm/models/internal/formats/xpp"
	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// Format is a kind of model file.
type Format string

// The formats.
const (
	Epi  Format = "epi"
	XPP  Format = "xpp"
	SBML Format = "sbml"
)

// FormatOf tells a file's format by the ending of its name.
func FormatOf(path string) Format {
	return cmp.Or(map[string]Format{".ode": XPP, ".xpp": XPP, ".xml": SBML, ".sbml": SBML}[strings.ToLower(filepath.Ext(path))], Epi)
}

// isXML tells SBML under any name from the other texts, of which Wikipedia's source may begin with a tag too.
func isXML(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "<") && !strings.HasPrefix(text, "<math")
}

// read loads a text in whichever format it is. A foreign model is printed in the model language and read
// from that, so that what the user saves or converts is exactly what ran.
func read(name, text string, beside *folder) (*Model, error) {
	var imported *foreign.Import
	switch {
	case FormatOf(name) == SBML || isXML(text):
		imported = sbml.Read(text)
	case FormatOf(name) == XPP:
		imported = xpp.Read(text)
	case xpp.Recognises(text):
		if m, err := parse(Info{Name: name}, text, beside); err == nil {
			return m, nil
		}
		m, err := translate(name, text, xpp.Read(text))
		if err == nil {
			m.def.info.Tidied = true // so that saving onto the file keeps a copy
		}
		return m, err
	default:
		return parseForgivingly(name, text, beside)
	}
	return translate(name, text, imported)
}

// readArchive loads the model of a COMBINE archive. Its mistakes are reported on the lines of its SBML file.
func readArchive(name string, content []byte) (*Model, error) {
	found, err := omex.Read(content)
	if err != nil {
		return nil, fmt.Errorf("cannot open the archive %s: %w", syntax.Printable(name), err)
	}
	imported := sbml.ReadFor(found.Text, found.Experiment)
	imported.Notes = append(found.Notes, imported.Notes...)
	m, err := translate(name+"/"+found.Name, found.Text, imported)
	if err != nil {
		return nil, err
	}
	m.def.info.Name, m.def.origin.content = name, content
	return m, nil
}

// translate makes a model of what a foreign reader has found.
func translate(name, text string, imported *foreign.Import) (*Model, error) {
	if err := imported.Problems.Report(name, text); err != nil {
		return nil, err
	}
	imported.RestoreRepeats()
	// Both formats define what a condition does that is true from the start, so it needs no warning.
	for i, e := range imported.File.Events {
		imported.File.Events[i].NotAtStart = e.When != nil && !e.AlsoAtStart && !imported.File.WaitsForTime(e.When)
	}
	m, err := parse(Info{Name: name, Notes: imported.Notes, OpenEnded: !imported.SpanGiven}, syntax.Plain.File(imported.File), nil)
	if err != nil {
		// The error names lines of the translation. Building the imported tree finds the mistake again, on the lines of the file.
		build(&definition{written: imported.File}, &imported.Problems)
		return nil, cmp.Or(imported.Problems.Report(name, text), fmt.Errorf("as translated to the model language: %w", err))
	}
	m.def.flat.Aliases = imported.File.Aliases
	m.def.flat.CaseBlind = imported.File.CaseBlind
	m.def.origin.original = imported.Original
	return m, nil
}

// Convert prints the model, with its present values, in a format.
func (m *Model) Convert(to Format) (string, error) {
	if err := m.loaded(); err != nil {
		return "", err
	}
	write, known := map[Format]func(foreign.Export) (string, error){XPP: xpp.Write, SBML: sbml.Write}[to]
	if to == Epi {
		return m.Text(), nil
	} else if !known {
		return "", fmt.Errorf("there is no format %q; choose from epi, xpp and sbml", to)
	}
	x, err := m.export(to)
	if err != nil {
		return "", err
	}
	return write(x)
}

// Caveats says in what ways the file that Convert gives could run otherwise in another program. For most models there are none.
func (m *Model) Caveats(to Format) []string {
	if m.loaded() != nil || to != XPP && to != SBML {
		return nil
	}
	x, err := m.export(to)
	if err != nil {
		return nil // Convert reports it
	}
	conditions := 0
	for _, e := range x.Events {
		conditions += oneIf(e.When != nil && e.Priority == nil)
	}
	caveats := map[Format]func(foreign.Export) []string{XPP: xpp.Caveats, SBML: sbml.Caveats}[to](x)
	if c, from := m.def.calendar, m.def.start; c.Known() {
		caveats = append(caveats, fmt.Sprintf("This format has no calendar, so dates are written as times. The run starts at t = %g, "+
			"which is %s; --start %s gives the file that calendar again.", from, c.Words(from), calendar.Literal(c.Start())))
	}
	if m.Placeholders() != nil {
		caveats = append(caveats, "This format cannot mark placeholders, so the made-up values look like real ones in it.")
	}
	warn := func(first, second int, what string) {
		caveats = append(caveats, fmt.Sprintf("If %q and %q fire at the same instant, %s. Compare a run of each file.",
			m.def.hybrid.events[first].text, m.def.hybrid.events[second].text, what))
	}
	effects := x.Effects()
	// The priorities in SBML settle everything but the order among conditions that have none of their own.
	if first, second, found := effects.Chain(); found && (to == XPP || conditions > 1) {
		warn(first, second, "the written file may differ in the further events that they set off")
	}
	if first, second, found := effects.Abrupt(); found && to == XPP {
		warn(first, second, "XPPAUT may take them in another order")
	}
	if first, second, found := effects.Rescheduling(); found {
		warn(first, second, "the written file may differ in the times of later events")
	}
	if first, second, found := m.nearlyAtOnce(effects); found {
		warn(first, second, "the rounding of their times decides their order, and another program may round otherwise")
	}
	if first, second, found := effects.Tie(); found {
		warn(first, second, "their equal priorities leave the order to a lot, which another program draws otherwise")
	}
	return caveats
}

// nearlyAtOnce finds two events whose order matters, and whose times differ only by rounding, as 3 × 0.1 and 0.3 do.
func (m *Model) nearlyAtOnce(effects *foreign.Effects) (first, second int, found bool) {
	const (
		rounding = 1e-13  // of the largest time
		maxTimes = 10_000 // such a pair comes early if at all
	)
	from, until := m.Span()
	system, events, gap := m.NewSystem(), m.def.hybrid.events, rounding*max(math.Abs(from), math.Abs(until))
	due := func(t float64) (list []int) {
		for i, e := range events {
			if system.scheduled(e, t) == t {
				list = append(list, i)
			}
		}
		return list
	}
	for t, count := from, 0; t <= until && count < maxTimes; count++ {
		next := system.NextStop(t)
		if next-t < gap {
			for _, i := range due(t) {
				if k := slices.IndexFunc(due(next), func(j int) bool { return effects.Interfere(i, j) }); k >= 0 {
					return i, due(next)[k], true
				}
			}
		}
		t = next
	}
	return 0, 0, false
}

// export gathers what a writer needs, with the model's own functions written out.
func (m *Model) export(to Format) (foreign.Export, error) {
	d, flat := m.def, m.def.flat
	from, until := m.Span()
	x := foreign.Export{Values: map[string]float64{}, Begun: map[string]float64{}, SetAtStart: map[string]bool{}, File: &syntax.File{
		Title: d.info.Title, Source: d.info.Source, About: d.info.About, Signed: !d.info.Counts,
		Time: &syntax.Time{From: syntax.Num(from), Until: syntax.Num(until), Unit: d.info.TimeUnit},
	}}
	if to == d.origin.format {
		x.Original, x.Signed = d.origin.original, flat.Signed
	}
	x.Windows, x.TableRows = m.windows(), m.tables().Rows(flat)
	x.Jumps = slices.ContainsFunc(d.hybrid.switches.nodes, func(n *formula.Node) bool { return n.Class&formula.Time != 0 })
	for _, state := range d.infected {
		x.Infected = append(x.Infected, flat.States[state].Name)
	}
	fresh, system, begun := m.NewSystem(), m.startingSystem(), m.Start()
	if err := system.Begin(from, begun); err != nil {
		return x, err
	}
	for i, value := range append(system.settings[:d.params:d.params], begun...) {
		name := d.fields[i].Name
		x.Values[name], x.Begun[name], x.SetAtStart[name] = m.values[i], value, system.run.set[i]
	}
	exported := func(e *syntax.Expr) *syntax.Expr {
		return m.withClock(m.guardShares(m.tables().WrittenOut(m.withPlainDelays(m.inlined(e, false), nil)), fresh))
	}
	m.exportDeclarations(x.File, exported)
	if err := m.exportDelays(&x); err != nil {
		return x, err
	}
	for _, e := range flat.Equations {
		x.Equations = append(x.Equations, syntax.Assignment{Name: e.Name, Value: exported(e.Value)})
	}
	for _, f := range flat.Flows {
		x.Flows = append(x.Flows, syntax.Flow{From: f.From, To: f.To, Rate: exported(f.Rate)})
	}
	for i, e := range flat.Events {
		out := e // with its options
		out.At, out.Every, out.When, out.Priority = exported(e.At), exported(e.Every), exported(e.When), exported(e.Priority)
		out.After = exported(e.After)
		out.Simultaneous, out.Changes = e.Simultaneous || flat.Simultaneous, nil
		for _, c := range e.Changes {
			out.Changes = append(out.Changes, syntax.Assignment{Name: c.Name, Value: exported(c.Value)})
		}
		x.Events = append(x.Events, out)
		x.Imminent = append(x.Imminent, system.imminent(i, from, x.Moment(foreign.Slack).Value, begun))
		x.Firsts = append(x.Firsts, fresh.scheduled(d.hybrid.events[i], from))
		x.Awaited = append(x.Awaited, m.awaited(e, x.Firsts[i]))
		x.Nexts = append(x.Nexts, system.scheduled(d.hybrid.events[i], math.Nextafter(from, math.Inf(1))))
	}
	x.Restate()
	return x, nil
}

// exportDeclarations keeps the formula of each field that follows one, and gives every other its number.
func (m *Model) exportDeclarations(out *syntax.File, exported func(*syntax.Expr) *syntax.Expr) {
	d := m.def
	out.States = make([]syntax.Field, d.states)
	for _, decl := range d.names.order {
		if decl.field < 0 {
			if decl.params == nil {
				out.Lets = append(out.Lets, syntax.Let{Name: decl.name, Value: exported(decl.value)})
			}
			continue
		}
		field := syntax.Field{Name: decl.name, Value: syntax.Num(m.values[decl.field]), About: d.fields[decl.field].About}
		switch {
		case !m.Follows(decl.field):
		case decl.field >= d.params:
			field.Value = exported(decl.value)
		default:
			field.Value = cmp.Or(m.withClock(m.ofParameters(decl.value)), field.Value)
		}
		if decl.field >= d.params {
			out.States[decl.field-d.params] = field
		} else {
			out.Params = append(out.Params, field)
		}
	}
}

// ofParameters gives a parameter's formula with numbers for the time and the states, which it reads as they are at the start.
// It gives nil if that leaves no parameter to follow.
func (m *Model) ofParameters(value *syntax.Expr) *syntax.Expr {
	d, follows := m.def, false
	if quiet := (resolver{def: d, problems: &syntax.Problems{}}); quiet.resolve(value).HasDelay() {
		return nil
	}
	value = m.tables().WrittenOut(m.inlined(value, true)).Rewrite(func(e *syntax.Expr) *syntax.Expr {
		switch decl := d.names.declared[e.Name]; {
		case e.Kind != syntax.Name:
		case decl == nil && e.Name == "t":
			return syntax.Num(d.start)
		case decl != nil && decl.field >= d.params:
			return syntax.Num(m.values[decl.field])
		case decl != nil:
			follows = true
		}
		return e
	})
	if !follows {
		return nil
	}
	return value
}

// withClock gives a formula, which may be nil, with the name for the time that a writer knows, and numbers for dates.
func (m *Model) withClock(e *syntax.Expr) *syntax.Expr {
	return e.Rewrite(func(e *syntax.Expr) *syntax.Expr {
		if e.Date = ""; e.Kind == syntax.Name && e.Name == "t" && m.def.names.declared["t"] == nil {
			return syntax.Ref(foreign.Clock)
		}
		return e
	})
}

// inlined writes out the model's own functions and start(…). If lets is true, it writes out the lets too.
func (m *Model) inlined(e *syntax.Expr, lets bool) *syntax.Expr {
	return e.Rewrite(func(e *syntax.Expr) *syntax.Expr {
		decl := m.def.names.declared[e.Name]
		switch {
		case e.Kind == syntax.Name && lets && decl != nil && decl.field < 0:
			return m.inlined(decl.value, lets)
		case e.IsTable():
		case e.Kind == syntax.Call && decl != nil && decl.params != nil:
			return m.inlined(decl.value.Rewrite(func(part *syntax.Expr) *syntax.Expr {
				if i := slices.Index(decl.params, part.Name); i >= 0 && part.Kind == syntax.Name {
					return e.Args[i]
				}
				return part
			}), lets)
		case e.Is("start"):
			r := resolver{def: m.def, problems: &syntax.Problems{}}
			return syntax.Num(m.evaluate(r.resolve(e)))
		}
		return e
	})
}

// guardShares spells out that a share of nobody is 0, for the groups that are empty at the start. Other programs make 0/0 of it.
func (m *Model) guardShares(e *syntax.Expr, system *System) *syntax.Expr {
	return e.Rewrite(func(e *syntax.Expr) *syntax.Expr {
		if inner := foreign.Unguarded(e); inner != nil && foreign.Unguarded(inner) != nil && foreign.Same(e.Args[0], inner.Args[0]) {
			return inner // it had its guard already
		}
		divisor := foreign.Divisor(e)
		if divisor == nil {
			return e
		}
		r, empty := resolver{def: m.def, problems: &syntax.Problems{}}, false
		if node := r.resolve(divisor); m.evaluate(node) == 0 {
			// The rates may divide by a part of what is written, as by N for 2 N².
			formula.Walk(func(n *formula.Node) { empty = empty || m.evaluate(n) == 0 && system.isEmptyGroup(n).empty }, node)
		}
		if empty {
			return foreign.Guarded(e)
		}
		return e
	})
}

// awaited gives the time at which an event with a condition such as t >= 20 fires, or NaN. For other events it gives their first time.
func (m *Model) awaited(e syntax.Event, first float64) float64 {
	if e.When == nil || !e.When.Is(">=") {
		return first
	}
	r := resolver{def: m.def, problems: &syntax.Problems{}}
	if time := m.evaluate(r.resolve(e.When.Args[1])); time > m.def.start || e.AlsoAtStart {
		return max(time, m.def.start)
	}
	return math.NaN()
}

// imminent reports whether an event's condition is false at the start, and true a moment later.
func (s *System) imminent(event int, from, moment float64, x []float64) bool {
	condition := s.def.hybrid.events[event].condition
	return condition != nil && !s.run.holds[event] && s.Eval(condition, from+moment, x)[0] != 0
}

// withPlainDelays gives a formula in which only states and parameters are delayed. If delay is not nil, the whole is delayed by that.
func (m *Model) withPlainDelays(e, delay *syntax.Expr) *syntax.Expr {
	if e == nil {
		return nil
	}
	switch decl := m.def.names.declared[e.Name]; {
	case e.Is(syntax.Earlier), e.Is(syntax.DelayFunction):
		own := e.Args[1]
		if e.Is(syntax.Earlier) {
			own = own.SinceThen()
		}
		if delay != nil {
			own = syntax.Apply("+", delay, own)
		}
		return m.withPlainDelays(e.Args[0], own)
	case e.Kind != syntax.Name || delay == nil:
	case decl == nil && e.Name == "t":
		return foreign.Minus(e, delay)
	case decl == nil:
	case decl.field < 0:
		return m.withPlainDelays(m.inlined(decl.value, false), delay)
	case decl.field >= m.def.params || m.def.changesInRun(decl.field):
		return syntax.Delay(e, delay)
	}
	out := *e
	out.Args = nil
	for _, arg := range e.Args {
		out.Args = append(out.Args, m.withPlainDelays(arg, delay))
	}
	return &out
}

// exportDelays gives a writer the histories, with their lets written out, and the longest delay.
func (m *Model) exportDelays(x *foreign.Export) error {
	d := m.def
	for i, e := range d.flat.Events {
		if e.After != nil && e.When == nil {
			return fmt.Errorf("only an event with a condition can have a delay in this format; add the delay of %q to its time",
				d.hybrid.events[i].text)
		}
	}
	for _, history := range d.flat.Histories {
		value := m.withClock(m.tables().WrittenOut(m.withPlainDelays(m.inlined(history.Value, true), nil)))
		x.Histories = append(x.Histories, syntax.Assignment{Name: history.Name, Value: value})
	}
	read := slices.Clone(d.delays.read)
	for _, let := range d.lets {
		read = append(read, formula.DelayedParts(d.names.declared[let.Name].node)...)
	}
	for _, part := range read {
		x.LongestDelay = max(x.LongestDelay, cmp.Or(m.evaluate(lengthOf(part)), 1)) // a delay of 0 needs room to be raised
	}
	return nil
}
