package files

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"path/filepath"
	"strings"

	tea "charm.land/bubbletea/v2"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/host"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/output"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

// exportPoints is the number of rows in an exported run: a thousand equal steps.
const exportPoints = 1001

// Written follows the notice that a file has been written, or that it could not be. Noted tells that the notice has a warning.
type Written struct{ Failed, Noted bool }

// content makes what goes into a file, whose name may decide the format.
type content func(ctx context.Context, path string) ([]byte, error)

// Writing reports whether a file is on its way.
func (f *Files) Writing() bool { return f.writing > 0 }

// stem gives a model's name without folder or ending.
func stem(m *models.Model) string {
	name := filepath.Base(m.Info().Name)
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func (f *Files) writer() output.Writer {
	return output.Writer{Host: f.host, State: f.state(), Lesson: f.lesson, LastSaved: f.lastSaved}
}

// askName asks for a file's name until one is allowed.
func (f *Files) askName(kind output.Kind, label, hint, suggestion string, write func(path string) tea.Msg) tea.Msg {
	return widget.NewPrompt(label, hint+"; ctrl+u clears the line", func(typed string) (tea.Msg, error) {
		path := host.ExpandHome(f.host, typed)
		if err := f.writer().Check(kind, path); err != nil {
			return nil, err
		}
		return f.confirm(path, "", write), nil
	}).Suggest(suggestion)
}

// confirm asks before it overwrites a file, and again if the file has changed while the question was open.
func (f *Files) confirm(path, answered string, write func(path string) tea.Msg) tea.Msg {
	question := f.question(path)
	if question == "" || question == answered {
		return write(path)
	}
	return &widget.Question{
		Text: question,
		Yes:  func() tea.Msg { return f.confirm(path, question, write) },
		No:   message.Tell("Nothing was written."),
	}
}

// write gives each file a lane of its own, so that one never cancels another. The work gives notes on the file, and what follows from it.
func (f *Files) write(path string, work func(context.Context) (notes []string, then jobs.Result, err error)) tea.Msg {
	f.writing++
	f.runner.NewLane().Start(func(ctx context.Context, _ func(jobs.Result)) jobs.Result {
		notes, then, err := work(ctx)
		return func() tea.Msg {
			answer := message.Sequence{message.Complain(err), Written{Failed: true}}
			if err == nil {
				answer = message.Sequence{then(), wrote(path, notes), Written{Noted: len(notes) > 0}}
			}
			if f.writing--; f.reloadDue {
				f.reloadModel()
			}
			return answer
		}
	})
	return message.Tell("Writing " + path + "…")
}

func wrote(path string, notes []string) message.Notice {
	notice := text.Line(message.Tell("Wrote " + path + "."))
	for _, note := range notes {
		notice = notice.Add(themes.Warning, " "+text.Sentence(errors.New(note)))
	}
	return message.Notice(notice)
}

// export asks for a name, and writes there what it is given.
func (f *Files) export(kind output.Kind, label, hint, suggestion string, produce content) tea.Msg {
	return f.askName(kind, label, hint, suggestion, func(path string) tea.Msg {
		w := f.writer()
		return f.write(path, func(ctx context.Context) ([]string, jobs.Result, error) {
			made, err := produce(ctx, path)
			if err == nil {
				err = w.Write(kind, path, made)
			}
			return nil, func() tea.Msg { return nil }, err
		})
	})
}

// ExportRun writes what the Time view is about: the stochastic runs, the scheme's steps, or else the accurate runs.
func (f *Files) ExportRun(request view.Request) tea.Msg {
	m, scene := request.Model, request.Scene
	what := "the run at the present values"
	write := func(ctx context.Context, out io.Writer) error {
		run, err := sim.Run(ctx, m, sim.RunOptions{Tolerance: request.Tolerance, Points: exportPoints})
		return writeRun(out, run, err)
	}
	without := ""
	if len(request.Pins) > 0 {
		without = " without the pinned runs"
	}
	switch {
	case scene.Stochastic:
		what = "the stochastic runs" + without
		write = func(ctx context.Context, out io.Writer) error {
			runs, err := sim.Chance(ctx, m, scene.ChanceOptions())
			if err != nil {
				return err
			}
			return report.Runs(out, runs, calendar.Calendar{})
		}
	case scene.Method != "":
		what = "the scheme's steps" + without
		write = func(ctx context.Context, out io.Writer) error {
			run, err := sim.Discretise(ctx, m, sim.SchemeOptions{Method: scene.Method, Step: scene.SchemeStep(m)})
			return writeRun(out, run, err)
		}
	case len(request.Pins) > 0:
		what = "the pinned runs and the present one"
		write = func(ctx context.Context, out io.Writer) error {
			runs, err := view.CompareRuns(ctx, request.State(), sim.RunOptions{Tolerance: request.Tolerance, Points: exportPoints})
			if runs == nil {
				return err
			}
			return report.NamedRuns(out, runs, calendar.Calendar{})
		}
	}
	return f.export(output.Run, "Export as:", what+", as CSV", stem(m)+"-run.csv", func(ctx context.Context, path string) ([]byte, error) {
		var out bytes.Buffer
		if err := write(ctx, &out); err != nil || output.Ending(path) != ".tsv" {
			return out.Bytes(), err
		}
		return withTabs(&out)
	})
}

// withTabs turns CSV into values with tabs between them.
func withTabs(table io.Reader) ([]byte, error) {
	rows, err := csv.NewReader(table).ReadAll()
	var out bytes.Buffer
	writer := csv.NewWriter(&out)
	writer.Comma = '\t'
	err = cmp.Or(err, writer.WriteAll(rows))
	return out.Bytes(), err
}

// writeRun writes a run that has failed on the way as far as it got, just as the screen shows it.
func writeRun(out io.Writer, run *sim.Trajectory, failure error) error {
	if run == nil {
		return failure
	}
	return report.Run(out, run, calendar.Calendar{})
}

// ExportFigure writes a page as a picture.
func (f *Files) ExportFigure(request view.Request) tea.Msg {
	suggestion := stem(request.Model) + "-" + string(request.Scene.Shown()) + ".svg"
	const hint = "the name ends in .svg, .png or .pdf"
	return f.export(output.Figure, "Figure as:", hint, suggestion, func(ctx context.Context, path string) ([]byte, error) {
		picture, _, err := view.Picture(ctx, request, path) // what has failed is written on the figure
		return picture, err
	})
}
