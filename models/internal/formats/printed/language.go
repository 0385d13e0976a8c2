package printed

import (
	"regexp"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models/internal/syntax"
)

// This file finds the statements of the model language in a text, which pass through with as little change as they need.

var keywords = strings.Fields("title source about time group param state let infected preset require watch " +
	"at every when simultaneous signed")

var (
	declarationLine = regexp.MustCompile(`^(?:param|state)[ \t]+[^\s=]+(?:\[.*\])?[ \t]*=`)
	groupLine       = regexp.MustCompile(`(?m)^[ \t]*group[ \t]+\S+[ \t]*=`)
	starredLeft     = regexp.MustCompile(`d?(\pL[\pL\d_]*[*∗])(?: ?=[^=]|/d ?t|['′]|\(0\))`)
	flowHead        = regexp.MustCompile(`^\s*(?:[\pL_][^\s:]*?)?\s*(?:[-−–]>|→|⟶)\s*(?:[\pL_][^\s:]*)?\s*:`)
	fieldHead       = regexp.MustCompile(`(?:^\s*(?:param|state|let)\s|,)\s*([\\\pL_][^\s=,()]*(?:\([^()=]*\))?)\s*=`)
	afterValue      = regexp.MustCompile(`\s*(?:\?|\sin\s.*\.\.|["“”„«]|$)`)
	tableCall       = regexp.MustCompile(`\b(?:steps|linear)\s*\((?:[^=]*:|[^=]*\bcsv\s*\()`)
	quoted          = regexp.MustCompile(`["“”„«»][^"“”„«»\n]*["“”„«»]`)
)

// declaration is a statement of the language whose formulas need tidying. Its texts come before, between and after them.
type declaration struct {
	pos      syntax.Pos
	texts    []string
	formulas []*statement
}

// masked blanks the descriptions and comments in a text, but for the mark that each begins with, and keeps every other byte in its place.
func masked(text string) string {
	if !strings.ContainsAny(text, "#\"“„«") {
		return text
	}
	text = quoted.ReplaceAllStringFunc(text, func(s string) string { return `"` + strings.Repeat(" ", len(s)-1) })
	var out strings.Builder
	for line := range strings.Lines(text) {
		comment := syntax.Comment(line)
		out.WriteString(strings.Replace(line, comment, strings.Repeat(" ", len(comment)), 1))
	}
	return out.String()
}

// comments gives the comments of a statement's lines.
func comments(text string) (all []string) {
	for line := range strings.Lines(quoted.ReplaceAllString(text, "")) {
		if comment := syntax.Comment(line); comment != "" {
			all = append(all, comment)
		}
	}
	return all
}

// separate keeps the statements of the language, and gives the characters of all the rest.
func (r *reader) separate(text string) (rest []char) {
	parts := syntax.Statements(text)
	var ours []syntax.Statement
	var kept strings.Builder
	for _, part := range parts {
		if r.isLanguage(part, text) {
			kept.WriteString(part.Text + "\n")
			ours = append(ours, part)
		}
	}
	r.file, _ = syntax.Parse(kept.String())
	r.learnDeclared()
	for i, part := range parts {
		pos, code := syntax.Pos{Line: part.Line, Column: 1}, strings.TrimSpace(masked(part.Text))
		isOurs := len(ours) > 0 && ours[0].Line == part.Line
		if isOurs {
			ours = ours[1:]
		}
		switch {
		case code == "" && (r.declares || strings.TrimSpace(part.Text) != ""):
			r.d.Keep(pos, part.Text)
		case isOurs:
			r.keep(part)
		case r.declares && !goesOn(parts[i+1:]) && r.isClean(part):
			r.d.Keep(pos, part.Text)
			r.verbatim = append(r.verbatim, part.Text)
		default:
			rest = append(rest, r.withoutHashes(part)...)
			continue
		}
		if code != "" {
			rest = append(rest, char{r: endOfDisplay})
		}
	}
	return rest
}

// goesOn reports whether the next of some statements cannot stand alone, and so may be more of the one before.
func goesOn(parts []syntax.Statement) bool {
	for _, part := range parts[:min(len(parts), maxLeft)] {
		if code := strings.TrimSpace(masked(part.Text)); code != "" {
			return !part.Valid && !strings.ContainsAny(code, "=\\") && !slices.Contains(keywords, strings.Fields(code)[0])
		}
	}
	return false
}

// withoutHashes gives the characters of some lines, and sets their comments aside.
func (r *reader) withoutHashes(part syntax.Statement) (chars []char) {
	for i, line := range strings.Split(part.Text, "\n") {
		if at := strings.IndexByte(line, '#'); at >= 0 && !strings.Contains(line, `\`) {
			line, r.comments[part.Line+i] = line[:at], line[at:]
		}
		chars = append(chars, charsOf(line+"\n", part.Line+i, 1)...)
	}
	return chars
}

func charsOf(text string, line, column int) (chars []char) {
	for _, c := range text {
		chars = append(chars, char{r: c, line: int32(line), column: int32(column)})
		if column++; c == '\n' {
			line, column = line+1, 1
		}
	}
	return chars
}

// isLanguage reports whether a part of a text is meant as a statement other than an equation. A sentence may begin with the same word.
func (r *reader) isLanguage(part syntax.Statement, text string) bool {
	code := masked(part.Text)
	words := strings.Fields(code)
	switch {
	case len(words) == 0:
		return false
	case words[0] == "start" && part.Valid && len(words) == 2 && calendar.Prefix(words[1]) != "": // it is no keyword anywhere else
		return true
	case !slices.Contains(keywords, words[0]):
		return flowHead.MatchString(code) || r.grouped && strings.Contains(code, "[") && (part.Valid || strings.Contains(code, " in "))
	case len(words) > 1 && words[1] == "=":
		return false
	case r.declares:
		return true
	case words[0] == "infected":
		return part.Valid && len(words) < maxLeft && !slices.ContainsFunc(words[1:], func(name string) bool {
			return isEnglish(name) && !strings.Contains(text, name+"'")
		})
	case words[0] == "let":
		return part.Valid && !slices.ContainsFunc(words[1:], func(w string) bool { return w == "be" || w == "denote" })
	}
	return part.Valid
}

func (r *reader) learnDeclared() {
	for _, field := range slices.Concat(r.file.Params, r.file.States) {
		r.given[r.declare(field.Name.Name)] = true
	}
	for _, state := range r.file.States {
		r.addState(state.Name.Name)
	}
	for _, let := range r.file.Lets {
		name := r.declare(let.Name.Name)
		r.given[name], r.functions[name], r.varies[name] = true, let.Params != nil, true
	}
	for _, flow := range r.file.Flows {
		for _, end := range []*syntax.Expr{flow.From, flow.To} {
			if end != nil && r.file.States == nil {
				r.establish(left{role: rate, name: end.Name})
			}
		}
	}
	for name := range r.known {
		r.declared = append(r.declared, name)
	}
	slices.Sort(r.declared)
}

// isClean reports whether a statement is valid, has no undeclared name, and does not look misread.
// One with a table counts as clean whatever it holds: no page prints that form, so the language explains its mistakes best.
func (r *reader) isClean(part syntax.Statement) bool {
	if tableCall.MatchString(masked(part.Text)) {
		return true
	}
	if !part.Valid || slices.ContainsFunc(r.starred, func(name string) bool { return strings.Contains(part.Text, name) }) {
		return false
	}
	if slices.ContainsFunc(r.doubts, func(p syntax.Problem) bool {
		return p.Pos.Line >= part.Line && p.Pos.Line <= part.Line+strings.Count(part.Text, "\n")
	}) {
		return false
	}
	file, _ := syntax.Parse(part.Text)
	clean, locals := true, []string{"t", "pi"}
	for _, let := range file.Lets {
		locals = append(locals, let.Params...)
	}
	file.Walk(func(e *syntax.Expr) {
		isNamed := e.Kind == syntax.Name || e.Kind == syntax.Call && e.Level() == syntax.LevelAtom && !isFunction(e.Name) &&
			!e.Is(syntax.Earlier) && !e.Is(syntax.DelayFunction)
		clean = clean && e.Kind != syntax.List && (!isNamed || r.known[e.Name] || slices.Contains(locals, e.Name))
	})
	return clean
}

// keep passes on a statement of the language, or sets it aside to have its formulas tidied.
func (r *reader) keep(part syntax.Statement) {
	pos, code := syntax.Pos{Line: part.Line, Column: 1}, masked(part.Text)
	heads := fieldHead.FindAllStringSubmatchIndex(code, -1)
	flow := flowHead.FindStringIndex(code)
	isField := heads != nil && code[heads[0][0]] != ','
	if !isField && flow == nil || r.grouped && strings.Contains(code, "[") || r.isClean(part) {
		r.verbatim = append(r.verbatim, part.Text)
		r.declarations = append(r.declarations, declaration{pos: pos, texts: []string{part.Text}})
		return
	}
	if !isField {
		heads = [][]int{{0, flow[1], flow[1], flow[1]}}
	}
	decl, done := declaration{pos: pos}, 0
	var lost []string
	for k, head := range heads {
		end := len(code)
		if k+1 < len(heads) {
			end = heads[k+1][0]
		}
		end = head[1] + afterValue.FindStringIndex(code[head[1]:end])[0]
		st := &statement{left: left{role: rate}, pos: pos, inPlace: true}
		before := part.Text[done:head[1]]
		if isField {
			st.left = asLeft(r.tokensOf(code[head[2]:head[3]], pos))
			if st.role == unread || st.role == rate || st.inverse {
				r.d.Refuse(pos, "expected a name before each =")
				return
			}
			if strings.HasPrefix(strings.TrimSpace(code), "state") {
				r.addState(r.learn(st.name))
			}
			r.establish(st.left)
			before = part.Text[done:head[2]] + r.head(st, code[head[2]:head[3]]) + part.Text[head[3]:head[1]]
		}
		line := part.Text[strings.LastIndexByte(part.Text[:head[1]], '\n')+1 : head[1]]
		at := syntax.Pos{Line: part.Line + strings.Count(code[:head[1]], "\n"), Column: len([]rune(line)) + 1}
		st.formula = r.withoutTags(r.tokensOf(strings.ReplaceAll(code[head[1]:end], "\n", " "), at))
		lost = append(lost, comments(part.Text[head[1]:end])...)
		decl.texts, decl.formulas, done = append(decl.texts, before+" "), append(decl.formulas, st), end
	}
	decl.texts = append(decl.texts, strings.Join(append([]string{part.Text[done:]}, lost...), "  "))
	r.declarations = append(r.declarations, decl)
}

// head gives the name that a declaration declares: as it is written, if the language can read that.
func (r *reader) head(st *statement, written string) string {
	if name := r.lookup(st.name, false); st.params == nil && syntax.Spell(written) != r.spellable(name) {
		return syntax.Greek(r.spellable(name))
	}
	return written
}

// print gives a declaration with its tidied formulas.
func (decl declaration) print() string {
	style := syntax.Style{Name: func(name string) string {
		if name == "pi" {
			return name
		}
		return syntax.Greek(name)
	}}
	var text strings.Builder
	for i, st := range decl.formulas {
		text.WriteString(decl.texts[i] + style.Expr(st.value))
	}
	return text.String() + decl.texts[len(decl.formulas)]
}
