package xpp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/syntax"
)

// XPPAUT's own limits.
const (
	nameLength     = 9
	formulaLength  = 200
	maxParameters  = 290
	maxVariables   = 1940
	maxFunctions   = 48 // of its 50
	maxEvents      = 1990
	maxAssignments = 18 // in one event
	lineLength     = 1000
	commentLength  = 600
)

const (
	// namesPerLine keeps a list of names within commentLength.
	namesPerLine = 40
	// termsPerPart is the least size of the pieces that a sum or product beyond formulaLength is cut into.
	termsPerPart = 4
)

var reserved = strings.Fields(`t pi sin cos tan asin acos atan atan2 sinh cosh tanh exp ln log log10 sqrt abs heav sign flr erf erfc
	lgamma min max mod if then else not sum of shift ishift delay del_shft ran normal poisson besselj bessely besseli hom_bcs
	set start end nxxqq mouse_x mouse_y arret out_put new transfer d done int arg1 arg2 arg3 arg4 arg5 arg6 arg7 arg8 arg9
	arg10 arg11 arg12 arg13 arg14 arg15 arg16 arg17 arg18 arg19 arg20 ceil no_interp mouse_vx mouse_vy besselis
	above at_least paused unused`)

type writer struct {
	foreign.Export
	foreign.Namer
	effects *foreign.Effects
	names   map[string]string
	// held lists the parameters that are written as states with a rate of 0. XPPAUT sets a state at once,
	// but a parameter only after all the events of an instant.
	held []string
	// fixedAs holds the formula of each of the model's names that is written as a fixed quantity, and freshAs that for use in an event.
	fixedAs, freshAs map[string]*syntax.Expr
	// Fixed quantities must stand before those that use them.
	parameters, functions, fixed, rest []string
	problem                            error
}

// Write prints a model as an .ode file. Names that XPPAUT could not tell apart are changed, and listed in a comment.
func Write(x foreign.Export) (string, error) {
	if len(x.States) == 0 {
		return "", errors.New("XPPAUT needs a differential equation, and this model has none")
	}
	if slices.ContainsFunc(x.Events, func(e syntax.Event) bool { return e.After != nil }) {
		return "", errors.New("XPPAUT has no events with a delay; convert to SBML")
	}
	w := &writer{
		Export: x, Namer: foreign.NewNamer(reserved, true, nameLength), effects: x.Effects(),
		fixedAs: map[string]*syntax.Expr{}, freshAs: map[string]*syntax.Expr{},
	}
	w.names = w.All(x.Names(), x.Original.Spelling)
	w.names[foreign.Clock] = "t"
	w.holdParameters()
	w.declarations()
	rates := x.Rates()
	for _, s := range x.States {
		name := w.names[s.Name.Name]
		w.rest = append(w.rest, name+"'="+w.formula(rates[s.Name.Name]))
		w.rest = append(append(w.rest, w.history(s.Name.Name)...), "init "+name+"="+w.number(x.Begun[s.Name.Name]))
	}
	globals := w.globals()
	for _, name := range w.held {
		w.rest = append(w.rest, w.names[name]+"'=0", "init "+w.names[name]+"="+w.setting(x.Begun[name]))
	}
	for _, let := range x.Lets {
		if x.Original.Outputs[let.Name.Name] {
			w.rest = append(w.rest, "aux "+x.Original.Spelling[let.Name.Name]+"="+w.formula(let.Value))
		}
	}
	switch variables := len(x.States) + len(w.held) + len(w.fixed) + len(x.Original.Outputs); {
	case variables > maxVariables && x.TableRows > len(x.States):
		return "", fmt.Errorf("XPPAUT takes at most %d variables, and with the %d rows of its tables this model needs %d; use fewer rows",
			maxVariables, x.TableRows, variables)
	case len(w.parameters) > maxParameters || variables > maxVariables:
		return "", fmt.Errorf("XPPAUT takes at most %d parameters and %d variables, and this model needs %d and %d",
			maxParameters, maxVariables, len(w.parameters), variables)
	case len(w.functions) > maxFunctions || len(globals) > maxEvents:
		return "", fmt.Errorf("XPPAUT takes at most %d events and %d functions, and the events of this model need %d and %d",
			maxEvents, maxFunctions, len(globals), len(w.functions))
	}
	span := x.Time.Until.Value - x.Time.From.Value
	footer := []string{
		"@ total=" + w.number(span) + ", t0=" + w.number(x.Time.From.Value) + ", bound=1e30, maxstor=20000",
		"@ " + w.solver(globals != nil) + w.delayOption(),
		"done",
	}
	return strings.Join(slices.Concat(w.header(), w.parameters, w.functions, w.fixed, w.rest, globals, footer), "\n") + "\n", w.problem
}

// header gives the opening comments.
func (w *writer) header() []string {
	header := append([]string{"# " + strings.Join(strings.Fields(syntax.Printable(w.Title)), " ")}, w.Original.Legend...)
	for _, name := range w.Names() {
		spelled := cmp.Or(w.Original.Spelling[name], name)
		if added := strings.Contains(name, " "); w.names[name] != spelled && !added {
			header = append(header, "# "+w.names[name]+" stands for "+spelled)
		}
	}
	for _, p := range w.Params {
		if strings.Contains(p.Name.Name, " ") {
			header = append(header, "# "+w.names[p.Name.Name]+" is "+p.About)
		}
	}
	var held []string
	for _, name := range w.held {
		held = append(held, w.names[name])
	}
	extras := foreign.Extras(w.File, func(name string) string { return w.names[name] })
	if held != nil {
		extras = append(extras, [2]string{heldExtra, strings.Join(held, " ")})
	}
	for _, extra := range extras {
		words := strings.Fields(extra[1])
		perLine := max(1, len(words))
		if extra[0] == "infected" || extra[0] == heldExtra { // a long list must not be cut off
			perLine = namesPerLine
		}
		for line := range slices.Chunk(words, perLine) {
			if text := strings.Join(line, " "); extra[0] != "span" {
				header = append(header, "# "+extraMark+extra[0]+" "+text)
			}
		}
	}
	for i, line := range header {
		line = strings.ToValidUTF8(line[:min(len(line), commentLength)], "")
		header[i] = strings.ReplaceAll(line, `\`, "/") // it would join the next line on, even in a comment
	}
	return header
}

func (w *writer) declarations() {
	// A derived parameter is worked out only when a parameter changes, so it must not read a state or a fixed quantity.
	moves := func(e *syntax.Expr) (moves bool) {
		e.Walk(func(e *syntax.Expr) {
			moves = moves || e.Kind == syntax.Name && (w.fixedAs[e.Name] != nil || slices.Contains(w.held, e.Name))
		})
		return moves
	}
	for _, p := range w.Params {
		switch name := w.names[p.Name.Name]; {
		case slices.Contains(w.held, p.Name.Name):
		case p.Value.Kind == syntax.Number:
			w.parameters = append(w.parameters, "par "+name+"="+w.setting(w.Begun[p.Name.Name]))
		case len(w.operand(p.Value, syntax.LevelSum)) <= formulaLength && !moves(p.Value):
			w.parameters = append(w.parameters, "!"+name+"="+w.formula(p.Value))
		default:
			w.fixedAs[p.Name.Name] = p.Value
			w.addFixed(name, p.Value)
		}
	}
	for _, let := range w.Lets {
		if !w.Original.Outputs[let.Name.Name] {
			w.fixedAs[let.Name.Name] = let.Value
			w.addFixed(w.names[let.Name.Name], let.Value)
		}
	}
}

func (w *writer) addFixed(name string, value *syntax.Expr) {
	line := name + "=" + w.formula(value)
	w.fixed = append(w.fixed, line)
}

// added gives the key of a name that only the written file has. The # keeps it apart from the model's names.
func (w *writer) added(wanted string) string {
	name := w.Unique(wanted)
	w.names["#"+name] = name
	return "#" + name
}

// asFixed declares a formula as a fixed quantity, and returns a use of that.
func (w *writer) asFixed(e *syntax.Expr) *syntax.Expr {
	key := w.added("part")
	w.addFixed(w.names[key], e)
	return syntax.Ref(key)
}

// declareFunction adds a function, unless it is there already.
func (w *writer) declareFunction(line string) {
	if !slices.Contains(w.functions, line) {
		w.functions = append(w.functions, line)
	}
}

func (w *writer) formula(e *syntax.Expr) string {
	return w.operand(w.shortened(e, w.asFixed), syntax.LevelSum)
}

// shortened gives a formula with as many of its parts moved out as its length asks for.
func (w *writer) shortened(e *syntax.Expr, moveOut func(*syntax.Expr) *syntax.Expr) *syntax.Expr {
	long := func(e *syntax.Expr) bool { return len(w.operand(e, syntax.LevelSum)) > formulaLength }
	return e.Rewrite(func(e *syntax.Expr) *syntax.Expr {
		for slices.Contains([]string{"+", "*", "min", "max", "and", "or"}, e.Name) && len(e.Args) > termsPerPart && long(e) {
			var parts []*syntax.Expr
			for rest := e.Args; len(rest) > 0; {
				count := min(termsPerPart, len(rest))
				for count < len(rest) && !long(syntax.Apply(e.Name, rest[:count+1]...)) {
					count++
				}
				parts, rest = append(parts, moveOut(syntax.Apply(e.Name, rest[:count]...))), rest[count:]
			}
			e.Args = parts
		}
		for i := 0; i < len(e.Args) && long(e) && !e.Is(syntax.Earlier); i++ {
			if e.Args[i].Kind == syntax.Call {
				e.Args[i] = moveOut(e.Args[i])
			}
		}
		return e
	})
}

// setting prints the value of a parameter, which may be infinite.
func (w *writer) setting(value float64) string {
	if math.IsInf(value, 0) {
		return strings.TrimPrefix(strings.ToLower(fmt.Sprint(value)), "+")
	}
	return w.number(value)
}

func (w *writer) number(value float64) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		w.problem = errors.New("XPPAUT cannot hold an undefined value, nor an infinite one inside a formula")
	}
	return syntax.FormatNumber(value)
}

// operand prints a formula, in brackets if it binds more loosely than level.
// Comparisons and logic always get brackets, since XPPAUT gives them another precedence than we do.
func (w *writer) operand(e *syntax.Expr, level int) string {
	if other := foreign.Rewritten(e); e.Kind == syntax.Call && other != nil && !slices.Contains([]string{"step", "sign"}, e.Name) {
		e = other
	}
	text := w.unbracketed(e)
	if e.Level() < max(level, syntax.LevelSum) || strings.HasPrefix(text, "-") && level > syntax.LevelSum {
		return "(" + text + ")"
	}
	return text
}

func (w *writer) join(args []*syntax.Expr, between string, level int) string {
	parts := make([]string, len(args))
	for i, arg := range args {
		parts[i] = w.operand(arg, level)
	}
	return strings.Join(parts, between)
}

func (w *writer) unbracketed(e *syntax.Expr) string {
	if e.Kind == syntax.Number {
		return w.number(e.Value)
	}
	if e.Kind == syntax.Name {
		return cmp.Or(w.names[e.Name], e.Name)
	}
	switch args := e.Args; e.Name {
	case "+":
		return strings.ReplaceAll(w.join(args, "+", syntax.LevelSum), "+-", "-")
	case syntax.Negate:
		return "-" + w.operand(args[0], syntax.LevelProduct)
	case "*":
		return w.join(args, "*", syntax.LevelProduct)
	case "/":
		return w.operand(args[0], syntax.LevelProduct) + "/" + w.operand(args[1], syntax.LevelPower)
	case "^", "<", "<=", ">", ">=", "==", "and", "or":
		return w.join(args, cmp.Or(map[string]string{"and": "&", "or": "|"}[e.Name], e.Name), syntax.LevelAtom)
	case "!=":
		return "not(" + w.join(args, "==", syntax.LevelAtom) + ")"
	case "if":
		return fmt.Sprintf("(if(%s)then(%s)else(%s))", w.operand(args[0], 0), w.operand(args[1], 0), w.operand(args[2], 0))
	case "min", "max":
		if len(args) == 1 {
			return w.operand(args[0], syntax.LevelAtom)
		}
		return e.Name + "(" + w.operand(args[0], 0) + "," + w.operand(syntax.Apply(e.Name, args[1:]...), 0) + ")"
	case "factorial":
		return "exp(lgamma(1+" + w.operand(args[0], syntax.LevelProduct) + "))"
	case syntax.Earlier:
		return w.delay(e)
	case "new", "transfer":
		w.declareFunction(e.Name + "(x)=x")
	}
	return cmp.Or(map[string]string{"step": "heav", "floor": "flr"}[e.Name], e.Name) + "(" + w.join(e.Args, ",", 0) + ")"
}
