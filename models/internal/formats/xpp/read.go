package xpp

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/syntax"
)

// extraMark begins a comment that holds what XPPAUT has no place for.
const extraMark = "epiterm "

// defaultTotal is the length of a run in XPPAUT, unless the file gives one.
const defaultTotal = 20

type kind int

const (
	parameter kind = iota
	derived
	number
	state
	fixed
	function
	table
	auxiliary
)

// definition is a name, and the text that gives it its meaning.
type definition struct {
	line
	kind   kind
	name   string // in the model language
	params []string
	order  int // among those that shift() counts along
	// isPause tells that our writer has added this parameter only to keep XPPAUT from firing an event twice.
	isPause bool
}

// isIntegral tells that a definition reads x(t)=…, which is an integral equation if x is then used as a state.
func (d *definition) isIntegral() bool {
	return d.kind == function && slices.Equal(d.params, []string{"t"})
}

// isHelper tells that a function is one of those that our writer adds.
func (d *definition) isHelper() bool {
	return d.kind == function && helpers[d.name] == d.name+"("+strings.Join(d.params, ",")+")="+d.text
}

type reader struct {
	*foreign.Import
	byName      map[string]*definition // in lower case
	definitions []*definition
	byKind      map[kind][]*definition // each kind in its order, for shift
	later       []func()               // statements that may name what is declared after them
	extras      []line
	starts      map[*definition]*syntax.Expr
	ranged      map[*definition]bool // the starting value is from x[1..n](0), which no other overrules
	arguments   map[string]string    // our names for functions' arguments
	pasts       pasts
	total       float64
	written     int // towards maxWritten
	latest      global
	triggers    map[string]int // the position among the events of the first with each trigger
	// hidesLine tells that a backslash has made a statement part of a comment, which commentsEnd forbids.
	hidesLine, commentsEnd bool
}

// Read translates an .ode file.
func Read(text string) *foreign.Import {
	r := read(text, false)
	if r.hidesLine && r.Problems != nil { // then XPPAUT cannot run it, and the author's meaning is the only one
		r = read(text, true)
	}
	return r.Import
}

func read(text string, commentsEnd bool) *reader {
	r := &reader{
		commentsEnd: commentsEnd,
		triggers:    map[string]int{},
		Import:      foreign.NewImport(),
		byName:      map[string]*definition{},
		starts:      map[*definition]*syntax.Expr{},
		arguments:   map[string]string{},
		ranged:      map[*definition]bool{},
		byKind:      map[kind][]*definition{},
		total:       defaultTotal,
		pasts:       pasts{delayed: map[*definition]bool{}, lines: map[*definition]line{}, startNotes: map[*definition]func(){}},
	}
	r.File.CaseBlind = true
	for _, l := range r.lines(text) {
		r.statement(l)
	}
	for _, finish := range r.later {
		finish()
	}
	r.File.Time.Until.Value = r.File.Time.From.Value + r.total
	for _, d := range r.definitions {
		r.translate(d)
	}
	r.histories()
	for _, extra := range r.extras {
		if key, value, _ := strings.Cut(extra.text, " "); key == heldExtra {
			r.release(value)
		} else if key != "span" {
			r.TakeExtra(key, value, extra.pos, r.ownName)
		}
	}
	r.File.Events = slices.DeleteFunc(r.File.Events, func(e syntax.Event) bool { return len(e.Changes) == 0 })
	if !r.isOurs() {
		r.Original.Legend = nil
	}
	if r.byKind[state] == nil && r.Problems == nil {
		r.Problems.Add(syntax.Pos{}, "there is no differential equation in this file")
	}
	return r
}

// isOurs reports whether our writer has made the file.
func (r *reader) isOurs() bool { return r.extras != nil }

func (r *reader) ownName(name string) string {
	if d := r.byName[strings.ToLower(name)]; d != nil {
		return d.name
	}
	return name
}

const namePattern = `([\pL_][\pL\d_.]*)`

var (
	commandForm  = regexp.MustCompile(`^(\pL+)\s+([^\s='(/].*)$`)
	rateForm     = regexp.MustCompile(`^(?:` + namePattern + `'|[dD]` + namePattern + `/[dD][tT])$`)
	functionForm = regexp.MustCompile(`^` + namePattern + `\((.*)\)$`)
	nameForm     = regexp.MustCompile(`^!?` + namePattern + `$`)
	spacedEquals = regexp.MustCompile(`\s*=\s*`)
)

func (r *reader) statement(l line) {
	if options, ok := strings.CutPrefix(l.text, "@"); ok {
		r.options(l, options)
		return
	}
	if m := commandForm.FindStringSubmatch(l.text); m != nil {
		l.text = m[2]
		r.command(l, strings.ToLower(m[1]))
		return
	}
	left, right, ok := strings.Cut(strings.Join(strings.Fields(l.text), ""), "=")
	head, value, _ := strings.Cut(l.text, "=") // with their spaces, which matter to XPPAUT in two places
	l.text = right
	switch call := functionForm.FindStringSubmatch(left); {
	case !ok && strings.HasPrefix(left, "{"): // the table of a Markov variable, which is refused already
	case !ok:
		r.Note(l.pos, "this is no statement, and is ignored as XPPAUT ignores it")
	case left == "0":
		r.Refuse(l.pos, "algebraic equations")
	case rateForm.MatchString(left):
		r.declare(l, state, strings.Join(rateForm.FindStringSubmatch(left)[1:], ""))
	case call != nil && call[2] == "0":
		r.later = append(r.later, func() { r.startOnLine(l, call[1], head, value) })
	case call != nil && strings.EqualFold(call[2], "t+1"):
		r.Refuse(l.pos, "maps (difference equations)")
	case call != nil:
		d := r.declare(l, function, call[1])
		d.params = strings.Split(strings.ToLower(call[2]), ",")
		r.later = append(r.later, func() { r.spacedArguments(d, head) })
	case nameForm.MatchString(left) && left[0] == '!':
		r.declare(l, derived, left[1:])
	case nameForm.MatchString(left):
		r.declare(l, fixed, left)
	default:
		r.Problems.Add(l.pos, "XPPAUT has no statement that begins "+left+"=")
	}
}

// unsupported names the features behind commands, by the letters that XPPAUT knows them by.
var unsupported = [][2]string{
	{"w", "noise terms (wiener)"}, {"ma", "Markov variables (noise)"},
	{"v", "integral equations (volterra)"}, {"so", "algebraic equations (solve)"},
	{"spec", "special arrays (convolutions and sparse networks)"}, {"e", "external C functions (export)"}, {"op", "option files"},
}

// command handles a line that opens with a word. XPPAUT looks only at its first letters.
func (r *reader) command(l line, word string) {
	is := func(prefix string) bool { return strings.HasPrefix(word, prefix) }
	switch i := slices.IndexFunc(unsupported, func(u [2]string) bool { return is(u[0]) }); {
	case slices.Contains([]string{"mksol", "addtosol", "species", "phsol", "tracksol"}, word):
		r.Refuse(l.pos, "chemical solutions (algebraic pH equations)")
	case i >= 0:
		r.Refuse(l.pos, unsupported[i][1])
	case is("on"):
		r.Note(l.pos, "only is ignored, so every state is shown; --columns chooses among them")
	case is("p"):
		r.pairs(l, func(l line, name string) { r.declare(l, parameter, name) })
	case is("n"):
		r.pairs(l, func(l line, name string) { r.declare(l, number, name) })
	case is("i"):
		r.later = append(r.later, func() {
			r.pairs(line{text: l.text, pos: l.pos}, func(l line, name string) { r.start(l, name, r.value) })
		})
	case is("au"):
		name, formula, _ := strings.Cut(strings.Join(strings.Fields(l.text), ""), "=")
		l.text = formula
		r.later = append(r.later, func() { r.declare(l, auxiliary, name) })
	case is("g"):
		r.later = append(r.later, func() { r.global(l) })
	case is("se"):
		r.later = append(r.later, func() { r.set(l) })
	case is("t"):
		r.declareTable(l)
	case is("b"):
		r.Note(l.pos, "boundary conditions are ignored, as they are when XPPAUT integrates")
	default:
		r.Problems.Add(l.pos, "XPPAUT has no statement that begins with "+word)
	}
}

// pairs reads a list of name=value, set apart by commas or spaces.
func (r *reader) pairs(l line, use func(l line, name string)) {
	for _, pair := range assignments(l.text, ", \t") {
		var name string
		name, l.text, _ = strings.Cut(pair, "=")
		if nameForm.MatchString(name) {
			use(l, name)
		} else {
			r.Problems.Add(l.pos, strconv.Quote(name)+" is not a name; write name=value, with commas between")
		}
	}
}

func (r *reader) declare(l line, k kind, name string) *definition {
	d, key := &definition{line: l, kind: k}, strings.ToLower(name)
	switch _, twice := r.byName[key]; {
	case k == auxiliary: // it may share a name, since no formula can use it
		d.name = r.Unique(name)
		r.Original.Outputs[d.name] = true
		if _, taken := r.File.Aliases[key]; !taken {
			r.File.Aliases[key] = d.name
		}
	case twice || key == "t" || key == "pi":
		r.Problems.Add(l.pos, name+" is declared twice, or is XPPAUT's own; it does not tell upper from lower case")
		return d
	default:
		d.name = r.Unique(name)
		r.byName[key], r.File.Aliases[key] = d, d.name
	}
	r.Original.Spelling[d.name] = name
	d.order = len(r.byKind[k])
	r.byKind[k] = append(r.byKind[k], d)
	r.definitions = append(r.definitions, d)
	return d
}

func (r *reader) translate(d *definition) {
	f, name := r.File, &syntax.Expr{Kind: syntax.Name, Pos: d.pos, Name: d.name}
	switch d.kind {
	case parameter:
		if !d.isPause {
			f.Params = append(f.Params, syntax.Field{Name: name, Value: r.value(d.line)})
		}
	case derived:
		f.Params = append(f.Params, syntax.Field{Name: name, Value: r.inOrder(d)})
	case number:
		f.Lets = append(f.Lets, syntax.Let{Name: name, Value: r.value(d.line)})
	case state:
		f.States = append(f.States, syntax.Field{Name: name, Value: cmp.Or(r.starts[d], syntax.Num(0))})
		f.Equations = append(f.Equations, syntax.Assignment{Name: name, Value: r.formula(d.line, nil)})
	case fixed, auxiliary:
		f.Lets = append(f.Lets, syntax.Let{Name: name, Value: r.inOrder(d)})
	case function:
		if !r.isMark(d) && !d.isHelper() {
			locals, params := r.locals(d.params...)
			f.Lets = append(f.Lets, syntax.Let{Name: name, Params: params, Value: r.formula(d.line, locals)})
		}
	case table:
		f.Lets = append(f.Lets, r.tableFunctions(d, name)...)
	}
}

// inOrder reads the formula of a quantity, and notes a fixed quantity in it that XPPAUT has not worked out by then.
func (r *reader) inOrder(d *definition) *syntax.Expr {
	var early *definition
	for _, token := range tokenForm.FindAllString(strings.ToLower(d.text), -1) {
		if used := r.byName[token]; used != nil && used.kind == fixed && (d.kind == derived || d.kind == fixed && used.order > d.order) {
			early = cmp.Or(early, used)
		}
	}
	if early != nil {
		r.Note(d.pos, d.name+" uses the present value of "+early.name+"; XPPAUT works that out later, and so takes an old value or 0")
	}
	return r.formula(d.line, nil)
}

// spacedArguments follows XPPAUT in f(x, k)=x*k. It keeps the space as part of the name, so that k in the formula is the model's own k.
func (r *reader) spacedArguments(d *definition, head string) {
	list := head[strings.Index(head, "(")+1 : strings.LastIndex(head, ")")]
	tokens := tokenForm.FindAllString(strings.ToLower(d.text), -1)
	for i, written := range strings.Split(list, ",") {
		name := d.params[i]
		switch own := r.byName[name]; {
		case strings.EqualFold(written, name) || !slices.Contains(tokens, name):
		case own != nil && own.kind != function && own.kind != table || name == "t":
			r.Note(d.pos, "XPPAUT misreads the space beside the argument "+name+", and takes the model's own "+name+
				" in the formula of "+d.name+". So does this run; remove the space if the argument is meant")
			d.params[i] = "unused_" + name
		default:
			r.Note(d.pos, "XPPAUT misreads the space beside the argument "+name+", and would refuse this file; here it is ignored")
		}
	}
}

func (r *reader) isMark(d *definition) bool {
	return foreign.IsMark(strings.TrimSuffix(d.name, "_2"), d.params, syntax.Ref(d.text))
}

// locals names a function's arguments so that they hide nothing else that its formula needs.
func (r *reader) locals(names ...string) (locals map[string]*syntax.Expr, params []string) {
	locals = map[string]*syntax.Expr{}
	for _, name := range names {
		own := r.ownName(name)
		if d := r.byName[name]; d == nil || d.kind == function || d.kind == table {
			own = r.arguments[name]
			if own == "" {
				own = r.Unique(name)
				r.arguments[name] = own
			}
		}
		locals[name] = syntax.Ref(own)
		params = append(params, own)
	}
	return locals, params
}
