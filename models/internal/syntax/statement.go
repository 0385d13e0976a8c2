package syntax

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"epiterm/internal/calendar"
)

// Parse reads a model. The file holds every statement that has no mistake in it.
func Parse(text string) (*File, Problems) {
	// Whether x (1 - x) is a product depends on declarations that may come later,
	// so a first pass collects those. It also finds whether there is a calendar.
	roles := map[string]Role{}
	first, _ := parseFile(text, func(string) Role { return Unknown }, asArithmetic)
	for _, param := range first.Params {
		roles[param.Name.Name] = Constant
	}
	for _, state := range first.States {
		roles[state.Name.Name] = Varying
	}
	for _, let := range first.Lets {
		if let.Params == nil {
			roles[let.Name.Name] = Varying
		}
	}
	dates := asArithmetic
	if first.Start != nil {
		dates = asDate
	}
	file, problems := parseFile(text, func(name string) Role { return roles[name] }, dates)
	if !file.Delayed || file.Products == nil {
		return file, problems
	}
	for name, role := range roles {
		if role == Varying {
			roles[name] = Remembered
		}
	}
	return parseFile(text, func(name string) Role { return roles[name] }, dates)
}

func parseFile(text string, role func(string) Role, dates dateReading) (*File, Problems) {
	p := newParser(text, role)
	p.dates = dates
	for ; p.token.kind != tokenEnd || p.token.text != ""; p.advance() {
		if p.token.kind != tokenEnd {
			p.attempt(p.statement)
		}
	}
	return p.file, p.problems
}

// statements maps each opening word to the reader of what follows it.
var statements = map[string]func(*parser){
	"time":         (*parser).time,
	"group":        (*parser).group,
	"param":        func(p *parser) { p.fields(&p.file.Params) },
	"state":        (*parser).states,
	"let":          (*parser).lets,
	"infected":     (*parser).infected,
	"preset":       (*parser).preset,
	"require":      (*parser).require,
	"watch":        (*parser).watch,
	"at":           (*parser).event,
	"every":        (*parser).event,
	"when":         (*parser).event,
	"simultaneous": func(p *parser) { p.file.Simultaneous = true },
	"signed":       func(p *parser) { p.file.Signed = true },
}

func (p *parser) statement() {
	word, after := p.token.text, p.peek()
	isState := after.kind == tokenSymbol && (after.text == "'" || after.text == "->" || after.text == "[" && !after.spaced)
	prose := map[string]*string{"title": &p.file.Title, "source": &p.file.Source, "about": &p.file.About}[word]
	switch read := statements[word]; {
	case p.token.kind == tokenName && word == "start" && after.kind == tokenNumber: // anywhere else, start is a name or prose
		p.advance()
		p.start()
	case p.token.kind == tokenName && word == "history" && after.kind == tokenName: // anywhere else, history is a name
		p.advance()
		p.history()
	case p.token.kind != tokenName || isState || prose == nil && read == nil:
		p.equationOrFlow()
	case prose != nil:
		*prose = strings.TrimSpace(*prose + " " + p.paragraph())
	default:
		p.advance()
		read(p)
	}
	p.expectEnd()
}

// prose returns what follows the current token on its line.
func (p *parser) prose() string {
	text := p.restOfLine()
	p.advance()
	return text
}

func (p *parser) restOfLine() string {
	text, _, _ := strings.Cut(p.takeLine(), " # ")
	return strings.TrimFunc(Printable(text), isBlank)
}

// paragraph is prose, with the lines that continue it.
func (p *parser) paragraph() string {
	lines := []string{p.restOfLine()}
	for p.rest() != "" && continuesProse(p.rest()[1:], p.token.pos.Column) {
		p.newLine()
		lines = append(lines, p.restOfLine())
	}
	p.advance()
	return strings.TrimSpace(strings.Join(lines, " "))
}

// continuesProse reports whether a text opens with a line that is indented beyond a column, and that could not be meant as a statement.
func continuesProse(text string, column int) bool {
	line, _, _ := strings.Cut(text, "\n")
	words := strings.TrimLeftFunc(line, isBlank)
	if words == "" || words[0] == '#' || utf8.RuneCountInString(line[:len(line)-len(words)]) < column {
		return false
	}
	s := scanner{source: words}
	first, second := s.next(), s.next()
	if first.kind == tokenSymbol {
		return first.text != "->"
	}
	if first.kind != tokenName {
		return true
	}
	_, isKeyword := statements[first.text]
	isEquation := second.kind == tokenSymbol && (second.text == "->" ||
		strings.ContainsAny(second.text, "'[/(=") && strings.ContainsAny(words, "=:") && (second.text != "(" || !second.spaced))
	return !isKeyword && !isEquation && !slices.Contains([]string{"title", "source", "about"}, first.text)
}

func (p *parser) time() {
	if p.file.Time != nil {
		p.fail(p.last.pos, "there is a time line already; keep one")
	}
	p.beforeUnit = true
	var t Time
	if written := p.lookalike(); written != "" && written == calendar.Prefix(written) {
		p.start()
		t.From, t.FromSpan = Num(0), p.file.Start.Span
	} else {
		t.From, t.FromSpan = p.spanned(p.sum)
	}
	p.expect("..", "time 0..100 days")
	t.Until, t.UntilSpan = p.spanned(p.sum)
	if t.Open = p.accept(PlaceholderMark); t.Open {
		t.UntilSpan.To = p.last.end
	}
	if p.token.kind == tokenName {
		first := p.token.text
		t.Unit = strings.TrimSpace(first + " " + p.prose())
	} else {
		t.Unit = p.acceptText()
	}
	p.file.Time = &t
}

func (p *parser) spanned(read func() *Expr) (*Expr, Span) {
	from := p.token.pos.Offset
	e := read()
	return e, Span{from, p.last.end}
}

func (p *parser) group() {
	g := Group{Name: p.indexedName()}
	p.expect("=", "group g = north, south")
	g.Members = []*Expr{p.sum()}
	if p.accept("..") {
		g.From, g.To, g.Members = g.Members[0], p.sum(), nil
	}
	for g.Members != nil && p.accept(",") {
		g.Members = append(g.Members, p.sum())
	}
	p.file.Groups = append(p.file.Groups, g)
}

// declared reads a name that is being declared, and notes how its author wrote it.
func (p *parser) declared() *Expr {
	t := p.token
	name := p.indexedName()
	if written := norm.NFKC.String(p.source[t.pos.Offset:t.end]); written != name.Name {
		p.file.Written[name.Name] = written
	}
	return name
}

func (p *parser) states() {
	p.counting = true
	p.fields(&p.file.States)
}

func (p *parser) fields(list *[]Field) {
	for more := true; more; more = p.accept(",") {
		// The name is kept even if the rest fails, so that its uses are not blamed too.
		*list = append(*list, Field{Name: p.declared(), Value: Num(0)})
		f := &(*list)[len(*list)-1]
		p.expect("=", Greek(f.Name.Name)+" = 0.5")
		f.Value, f.ValueSpan = p.spanned(p.expr)
		if f.Placeholder = p.accept(PlaceholderMark); f.Placeholder {
			if f.Name.Args != nil {
				p.fail(p.last.pos, "only a single value can be marked as a placeholder; remove the ?")
			}
			f.ValueSpan.To = p.last.end
		}
		if p.acceptWord("in") {
			p.stopWord = "log"
			low := p.sum()
			p.expect("..", "in 0..1")
			f.Low, f.High, f.Log = low, p.sum(), p.acceptWord("log")
			p.stopWord = ""
		}
		f.About = p.acceptText()
	}
}

func (p *parser) lets() {
	for more := true; more; more = p.accept(",") {
		p.file.Lets = append(p.file.Lets, Let{Name: p.declared(), Value: Num(0)})
		let := &p.file.Lets[len(p.file.Lets)-1]
		if p.at("(") {
			let.Params = []string{}
			for _, param := range p.bracketed(")") {
				if param.Kind != Name || param.Args != nil || slices.Contains(let.Params, param.Name) {
					p.fail(param.Pos, "a function's arguments are distinct plain names, as in let f(x, y) = x y")
				}
				let.Params = append(let.Params, param.Name)
			}
			p.locals = let.Params
		}
		p.expect("=", "let N = S + I")
		let.Value, let.About = p.expr(), p.acceptText()
		p.locals = nil
	}
}

func (p *parser) infected() {
	for more := true; more; more = p.accept(",") || p.token.kind == tokenName {
		p.file.Infected = append(p.file.Infected, p.indexedName())
	}
}

func (p *parser) label(example string) string {
	if p.token.kind != tokenText {
		p.expected("a name in quotes (as in " + example + ")")
	}
	return p.acceptText()
}

func (p *parser) preset() {
	const example = `preset "mild": β = 0.1`
	preset := Preset{Pos: p.token.pos}
	preset.Name = p.label(example)
	p.stopWord = "show"
	if p.accept(":") && p.token.kind != tokenEnd && (p.token.text != "show" || p.peek().kind != tokenText) {
		preset.Changes = p.assignments(example)
	}
	if p.acceptWord("show") {
		preset.Show = p.label(`show "view=phase"`)
	}
	p.file.Presets = append(p.file.Presets, preset)
}

func (p *parser) assignments(example string) []Assignment {
	var list []Assignment
	for more := true; more; more = p.accept(",") {
		name := p.indexedName()
		p.expect("=", example)
		list = append(list, Assignment{name, p.expr()})
	}
	return list
}

func (p *parser) require() {
	condition := p.expr()
	p.file.Requires = append(p.file.Requires, Labelled{p.acceptText(), condition})
}

func (p *parser) watch() {
	const example = `watch "share": I / N`
	label := p.label(example)
	p.expect(":", example)
	p.file.Watches = append(p.file.Watches, Labelled{label, p.expr()})
}

func (p *parser) equationOrFlow() {
	var name *Expr
	if !p.at("->") {
		if p.token.kind != tokenName {
			p.expected("a statement, such as param, state or S' = …")
		}
		name = p.indexedName()
		if name.Name == "d" && p.token.kind == tokenName {
			name = p.indexedName()
			name.Name = "d" + name.Name
		}
		p.skipTimeArgument()
	}
	switch {
	case p.accept("->"):
		p.flow(name)
	case p.accept("'"):
		if p.at("[") {
			name.Args = p.bracketed("]")
		}
		p.skipTimeArgument()
		p.equation(name)
	case len(name.Name) > 1 && name.Name[0] == 'd' && p.accept("/"):
		if !p.acceptWord("dt") {
			p.expected("dt (as in dS/dt = …)")
		}
		name.Name = name.Name[1:]
		name.Pos.Column++
		p.equation(name)
	case p.at("=") || p.at("("):
		shown := Greek(name.Name)
		p.fail(name.Pos, "say what "+shown+" is: begin with param, state or let, or write "+shown+"' = … for its rate")
	default:
		words := append(slices.Sorted(maps.Keys(statements)), "title", "source", "about", "history")
		p.fail(name.Pos, "no statement begins with "+name.Name+Suggest(name.Name, words))
	}
}

func (p *parser) equation(state *Expr) {
	p.expect("=", "S' = -β S I")
	p.file.Equations = append(p.file.Equations, Assignment{state, Num(0)})
	p.file.Equations[len(p.file.Equations)-1].Value = p.expr()
}

func (p *parser) flow(from *Expr) {
	var to *Expr
	if !p.at(":") || from == nil {
		to = p.indexedName()
	}
	p.file.Flows = append(p.file.Flows, Flow{from, to, Num(0)})
	p.expect(":", "S -> I: β S I")
	p.file.Flows[len(p.file.Flows)-1].Rate = p.expr()
}

// Statement is the whole lines that one statement takes. It may also be an empty line or a comment.
type Statement struct {
	Text  string
	Line  int
	Valid bool // it has no mistake of syntax
}

// Statements cuts a text into its statements.
func Statements(text string) (all []Statement) {
	p := newParser(text, func(string) Role { return Unknown })
	for from, line := 0, 1; from < len(text); p.advance() {
		if p.problems = nil; p.token.kind != tokenEnd {
			p.attempt(p.statement)
		}
		all = append(all, Statement{text[from:p.token.pos.Offset], line, p.problems == nil})
		from, line = p.token.end, p.token.pos.Line+1
	}
	return all
}
