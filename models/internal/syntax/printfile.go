package syntax

import (
	"fmt"
	"strings"
)

// File prints a whole model.
func (s Style) File(f *File) string {
	var blocks []string
	for _, lines := range [][]string{s.header(f), s.declarations(f), s.dynamics(f), s.extras(f)} {
		if len(lines) > 0 {
			blocks = append(blocks, strings.Join(lines, "\n")+"\n")
		}
	}
	return strings.Join(blocks, "\n")
}

func (s Style) header(f *File) (lines []string) {
	for _, prose := range [][2]string{{"title ", f.Title}, {"source", f.Source}, {"about ", f.About}} {
		if prose[1] != "" {
			lines = append(lines, prose[0]+" "+Printable(prose[1]))
		}
	}
	if t := f.Time; t != nil {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("time   %s..%s %s", s.bound(t.From), s.bound(t.Until), t.Unit)))
	}
	if f.Signed {
		lines = append(lines, "signed")
	}
	if f.Simultaneous {
		lines = append(lines, "simultaneous")
	}
	return lines
}

func (s Style) bound(e *Expr) string { return s.operand(e, LevelSum) }

func (s Style) declarations(f *File) (lines []string) {
	for _, g := range f.Groups {
		members := s.join(g.Members, ", ", LevelSum)
		if g.From != nil {
			members = s.bound(g.From) + ".." + s.bound(g.To)
		}
		lines = append(lines, "group "+s.Expr(g.Name)+" = "+members)
	}
	for _, field := range f.Params {
		lines = append(lines, "param "+s.field(field))
	}
	for _, field := range f.States {
		lines = append(lines, "state "+s.field(field))
	}
	return lines
}

func (s Style) field(f Field) string {
	text := s.Expr(f.Name) + " = " + s.Expr(f.Value)
	if f.Placeholder {
		text += PlaceholderMark
	}
	if f.Low != nil {
		text += " in " + s.bound(f.Low) + ".." + s.bound(f.High)
	}
	if f.Log {
		text += " log"
	}
	return text + described(f.About)
}

func described(about string) string {
	if about == "" {
		return ""
	}
	return " " + Quote(about)
}

func (s Style) dynamics(f *File) (lines []string) {
	for _, let := range f.Lets {
		head := s.Expr(let.Name)
		if let.Params != nil {
			params := make([]string, len(let.Params))
			for i, param := range let.Params {
				params[i] = s.Name(param)
			}
			head = let.Name.Name + "(" + strings.Join(params, ", ") + ")"
		}
		lines = append(lines, "let "+head+" = "+s.Expr(let.Value)+described(let.About))
	}
	for _, equation := range f.Equations {
		lines = append(lines, s.Expr(equation.Name)+"' = "+s.Expr(equation.Value))
	}
	for _, flow := range f.Flows {
		lines = append(lines, s.Flow(flow))
	}
	for _, history := range f.Histories {
		lines = append(lines, "history "+s.assignments([]Assignment{history}))
	}
	if len(f.Infected) > 0 {
		lines = append(lines, "infected "+s.join(f.Infected, " ", LevelOr))
	}
	for _, event := range f.Events {
		lines = append(lines, s.Event(event))
	}
	return lines
}

// Flow prints a flow.
func (s Style) Flow(f Flow) string {
	var from, to string
	if f.From != nil {
		from = s.Expr(f.From) + " "
	}
	if f.To != nil {
		to = s.Expr(f.To)
	}
	return from + "-> " + to + ": " + s.Expr(f.Rate)
}

func (s Style) assignments(list []Assignment) string {
	parts := make([]string, len(list))
	for i, a := range list {
		parts[i] = s.Expr(a.Name) + " = " + s.Expr(a.Value)
	}
	return strings.Join(parts, ", ")
}

func (s Style) extras(f *File) (lines []string) {
	for _, preset := range f.Presets {
		line := strings.TrimSpace("preset " + Quote(preset.Name) + ": " + s.assignments(preset.Changes))
		if preset.Show != "" {
			line += " show " + Quote(preset.Show)
		}
		lines = append(lines, line)
	}
	for _, require := range f.Requires {
		lines = append(lines, "require "+s.Expr(require.Value)+described(require.Label))
	}
	for _, watch := range f.Watches {
		lines = append(lines, "watch "+Quote(watch.Label)+": "+s.Expr(watch.Value))
	}
	return lines
}
