package syntax

import (
	"slices"

	"epiterm/internal/tex"
)

// A table is a call of Steps or Linear. Its arguments are where it is looked up, which is t unless
// the text says otherwise; then its rows, or one csv(…); and last perhaps its period.
const (
	Steps  = "steps"
	Linear = "linear"
	// Row is the Name of time: value, and Every that of every period.
	Row   = "table row"
	Every = "table every"
)

// TableFile is a csv(…) that holds the rows of a table, and where it is written.
type TableFile struct {
	Call *Expr
	Span Span
}

// IsTable reports whether e is a table, and not a call of a function that the model happens to name like one.
func (e *Expr) IsTable() bool {
	return (e.Is(Steps) || e.Is(Linear)) && len(e.Args) > 1 && e.Args[1].givesRows()
}

func (e *Expr) givesRows() bool {
	return e.Is(Row) || e.Is("csv") && len(e.Args) > 0 && e.Args[0].Kind == Text
}

// TableParts takes a table apart. Its period is nil if it has none.
func (e *Expr) TableParts() (at *Expr, rows []*Expr, period *Expr) {
	if last := e.Args[len(e.Args)-1]; last.Is(Every) {
		return e.Args[0], e.Args[1 : len(e.Args)-1], last.Args[0]
	}
	return e.Args[0], e.Args[1:], nil
}

// IsClock reports whether e is t.
func (e *Expr) IsClock() bool { return e.Kind == Name && e.Name == "t" && len(e.Args) == 0 }

// writtenArgs gives the arguments of a call as they are printed: those of a table of time without the t.
func (e *Expr) writtenArgs() []*Expr {
	if e.IsTable() && e.Args[0].IsClock() {
		return e.Args[1:]
	}
	return e.Args
}

// table reads the brackets after steps or linear. Without rows in them, they are those of any other call.
func (p *parser) table(name *Expr) *Expr {
	opening, call := p.advance(), p.apply(name.Pos, name.Name)
	for more := true; more && !p.at(")"); more = p.accept(",") {
		if call.IsTable() {
			call.Args = append(call.Args, p.furtherRow(call.Args[len(call.Args)-1]))
			continue
		}
		arg := p.rowOrArgument()
		if arg.givesRows() && call.Args == nil {
			call.Args = []*Expr{{Kind: Name, Pos: name.Pos, Name: "t"}}
		} else if arg.givesRows() && len(call.Args) > 1 {
			p.fail(call.Args[1].Pos, rowForm)
		}
		call.Args = append(call.Args, arg)
	}
	if p.at(":") {
		p.fail(p.token.pos, "put a comma between the rows of a table, as in 0: 0.3, 30: 0.1")
	}
	p.expectClosing(")", opening)
	return call
}

const rowForm = "a row of a table is a time, a colon and a value, as in 30: 0.1"

func (p *parser) rowOrArgument() *Expr {
	pos, seen := p.token.pos, len(p.file.Lookalikes)
	first := p.argument()
	if p.accept(":") {
		for i := seen; i < len(p.file.Lookalikes); i++ {
			p.file.Lookalikes[i].InTable = true
		}
		return p.apply(pos, Row, first, p.expr())
	}
	if first.givesRows() {
		p.file.TableFiles = append(p.file.TableFiles, TableFile{first, Span{pos.Offset, p.last.end}})
	}
	return first
}

// furtherRow reads a row after the first, or the period.
func (p *parser) furtherRow(before *Expr) *Expr {
	pos := p.token.pos
	switch {
	case before.Is(Every):
		p.fail(pos, "every comes last in a table")
	case p.peek().text != ":" && p.acceptWord("every"):
		return p.apply(pos, Every, p.expr())
	case !before.Is(Row):
		p.fail(pos, `only a period can follow the file, as in steps(csv("terms.csv"), every 365)`)
	}
	row := p.rowOrArgument()
	if !row.Is(Row) {
		p.fail(pos, rowForm)
	}
	return row
}

// latexRow sets a row, with its date if it has one.
func latexRow(written *Expr, time, value string) string {
	if written.HasDate() {
		time = tex.Words(`\text`, Plain.Expr(written))
	}
	return time + `\colon ` + value
}

// omitted is the Name that stands for the rows which are not shown.
const omitted = "…"

// shownRows is how many rows of a table are shown to a reader: enough for one a month.
const shownRows = 12

// Abridged gives a formula for a reader, with only the first rows and the last of each long table.
func (e *Expr) Abridged() *Expr {
	return e.Rewrite(func(e *Expr) *Expr {
		if e.IsTable() {
			if _, rows, _ := e.TableParts(); len(rows) > shownRows {
				e.Args = slices.Replace(e.Args, 1+shownRows/4, len(rows), Ref(omitted))
			}
		}
		return e
	})
}
