package models

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"epiterm/models/internal/syntax"
)

// Text returns the model in the model language, with its present values in place of the ones that it was written with.
// Comments and layout stay as they were. The numbers of each csv(…) are written out, so that the text needs no other file.
func (m *Model) Text() string {
	text, _ := m.edited(func(_, _ string) string { return "" })
	return text
}

// Sources gives what the model was read from, byte for byte: its own file under the name
// in Info, and each file that it names with csv(…) under its path. A built-in model has none.
func (m *Model) Sources() map[string][]byte {
	sources := map[string][]byte{}
	if m.def.beside != nil {
		for _, file := range m.def.beside.files {
			sources[file.path] = file.content
		}
	}
	if !m.def.info.Builtin {
		sources[m.def.info.Name] = m.def.origin.content
	}
	return sources
}

// Encode is Convert for a file that is to take the place of the model's own. In the format that the model was read in, it keeps the
// line endings, and in the model language also the encoding and each csv(…). Relink is given the name in a csv(…) and that file's
// path, and returns its name as seen from the new file. If relink is nil, the names stay. The notes say what could not be kept.
func (m *Model) Encode(to Format, relink func(name, path string) string) (content []byte, notes []string, err error) {
	if err := m.loaded(); err != nil {
		return nil, nil, err
	}
	origin := m.def.origin
	if to != Epi {
		text, err := m.Convert(to)
		if to == origin.format {
			text = syntax.WithLineEndsOf(string(origin.content), text)
		}
		return []byte(text), m.Caveats(to), err
	}
	if relink == nil {
		relink = func(name, _ string) string { return name }
	}
	text, notes := m.edited(relink)
	if origin.format != Epi {
		return []byte(text), notes, nil
	}
	return syntax.EncodeLike(origin.content, text), notes, nil
}

// edit puts a text in the place of a span.
type edit struct {
	syntax.Span
	text string
}

// edited gives the model's text with its present values, and a note for each csv(…) that is replaced by numbers.
func (m *Model) edited(relink func(name, path string) string) (text string, notes []string) {
	d := m.def
	written := map[syntax.Span]*syntax.Expr{}
	for _, field := range slices.Concat(d.written.Params, d.written.States) {
		written[field.ValueSpan] = field.Value
	}
	var edits []edit
	fields := slices.Concat(d.flat.Params, d.flat.States)
	for first, end := 0, 0; first < len(fields); first = end {
		// The members of a grouped field share one span.
		span := fields[first].ValueSpan
		for end < len(fields) && fields[end].ValueSpan == span {
			end++
		}
		all := members{m, fields, first, end, 0}
		if value := written[span]; value.Is("csv") {
			reason := ""
			if all.changed() {
				reason = "one of them was changed"
			}
			link, note := d.link(span, value, relink, reason, func() string { return syntax.Plain.Expr(all.values()) })
			edits, notes = append(edits, link...), append(notes, note...)
		} else {
			edits = append(edits, all.edits(span, value)...)
		}
	}
	text = d.text
	// The translation of a foreign file has a time line even if the file gives no span. A chosen end takes its place.
	if end := d.endTime(); d.written.Time != nil && (m.overridden[end] || d.info.EndChosen && !d.written.Time.Open) {
		until := syntax.FormatNumber(m.values[end])
		if d.written.Time.Until.HasDate() {
			until = syntax.FormatTime(d.calendar, m.values[end])
		}
		edits = append(edits, edit{d.written.Time.UntilSpan, until})
	} else if m.overridden[end] {
		text += "\ntime 0.." + syntax.FormatNumber(m.values[end]) + "\n"
	}
	for _, file := range d.written.TableFiles {
		if !slices.ContainsFunc(edits, func(e edit) bool { return e.From <= file.Span.From && file.Span.To <= e.To }) {
			link, note := d.link(file.Span, file.Call, relink, "", func() string { return d.tables.Text(file.Call) })
			edits, notes = append(edits, link...), append(notes, note...)
		}
	}
	return applyEdits(text, edits), notes
}

// applyEdits makes edits whose spans do not overlap.
func applyEdits(text string, edits []edit) string {
	slices.SortFunc(edits, func(a, b edit) int { return a.From - b.From })
	var out strings.Builder
	done := 0
	for _, e := range edits {
		out.WriteString(text[done:e.From] + syntax.InPlaceOf(text, e.Span, e.text))
		done = e.To
	}
	return out.String() + text[done:]
}

// members are the fields from first to end, which one declaration makes. They agree in as many of their indices as depth says.
type members struct {
	model             *Model
	fields            []syntax.Field
	first, end, depth int
}

func (g members) changed() bool { return slices.Contains(g.model.overridden[g.first:g.end], true) }

// rows splits the members by their next index.
func (g members) rows() (rows []members) {
	for first, next := g.first, g.first; first < g.end; first = next {
		for next < g.end && g.fields[next].Place[g.depth] == g.fields[first].Place[g.depth] {
			next++
		}
		rows = append(rows, members{g.model, g.fields, first, next, g.depth + 1})
	}
	return rows
}

// values gives the members' values as nested lists.
func (g members) values() *syntax.Expr {
	switch field := g.fields[g.first]; {
	case g.depth < len(field.Place):
		list := &syntax.Expr{Kind: syntax.List}
		for _, row := range g.rows() {
			list.Args = append(list.Args, row.values())
		}
		return list
	case g.changed():
		return syntax.Num(g.model.values[g.first])
	default:
		return field.Value
	}
}

// edits changes the value that is written in a span. Of a list it changes only the entries that differ, so that its layout stays.
func (g members) edits(span syntax.Span, written *syntax.Expr) (edits []edit) {
	if !g.changed() {
		return nil
	}
	if g.model.def.fields[g.first].Dated && g.depth == len(g.fields[g.first].Place) {
		return []edit{{span, syntax.FormatTime(g.model.def.calendar, g.model.values[g.first])}}
	}
	if written.Kind != syntax.List {
		return []edit{{span, syntax.Plain.Expr(g.values())}}
	}
	entries := syntax.Entries(g.model.def.text, span)
	for _, row := range g.rows() {
		place := g.fields[row.first].Place[g.depth]
		edits = append(edits, row.edits(entries[place], written.Args[place])...)
	}
	return edits
}

// link keeps a csv(…) if it can, and if no reason is given not to. Otherwise it writes the numbers out and says why.
func (d *definition) link(
	span syntax.Span, csv *syntax.Expr, relink func(name, path string) string, reason string, numbers func() string,
) (edits []edit, notes []string) {
	name := csv.Args[0].Name
	path := filepath.ToSlash(relink(name, d.beside.files[name].path))
	switch {
	case reason != "":
	case !filepath.IsLocal(path):
		reason = "a model can read only files in or below its own folder"
	case filepath.Clean(path) == filepath.Clean(name):
		return nil, nil
	case syntax.Quote(path) != `"`+path+`"`:
		reason = "its path cannot be written between quotes"
	default:
		args := append([]*syntax.Expr{{Kind: syntax.Text, Name: path}}, csv.Args[1:]...)
		return []edit{{span, syntax.Plain.Expr(syntax.Apply("csv", args...))}}, nil
	}
	note := fmt.Sprintf("the numbers of %s are written out, since %s; the saved model does not read that file", name, reason)
	return []edit{{span, numbers()}}, []string{note}
}
