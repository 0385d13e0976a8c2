package ui

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/store"
	"epiterm/ui/internal/view"
)

// exportPoints is the number of rows in an exported run.
const exportPoints = 1001

// stem gives the model's name without folder or ending.
func (e *explorer) stem() string {
	name := filepath.Base(e.Model.Info().Name)
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func expandHome(path string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return filepath.Join(home, path[2:])
	}
	return path
}

// writeFile asks for a name, and again before it overwrites. The content is made and written in the background.
func (e *explorer) writeFile(label, hint, suggestion string, content func(ctx context.Context, path string) ([]byte, error)) {
	write := func(path string) {
		e.tell("Writing " + path + "…")
		// Each file has a lane of its own, so that one never cancels another.
		e.writing = append(slices.DeleteFunc(e.writing, func(l *lane) bool { return len(l.jobs) == 0 }), &lane{})
		e.start(e.writing[len(e.writing)-1], func(ctx context.Context, _ func(update)) update {
			made, err := content(ctx, path)
			if err == nil {
				err = store.Write(path, made)
			}
			return func() {
				quitting := e.quitting
				e.quitting = false
				if e.complain(err) {
					return
				}
				e.tell("Wrote " + path + ".")
				if quitting {
					e.quit()
				}
			}
		})
	}
	e.ask(&prompt{label: label, hint: hint + "; ctrl+u clears the line", accept: func(typed string) error {
		path := expandHome(typed)
		if _, err := os.Stat(path); err != nil {
			write(path)
		} else {
			e.ask(&prompt{label: filepath.Base(path) + " exists. Overwrite it?", confirm: func() { write(path) }}, "")
		}
		return nil
	}}, suggestion)
}

func (e *explorer) save() {
	m, suggestion := e.Model, e.stem()+".epi"
	if name := m.Info().Name; filepath.Ext(name) == ".epi" {
		suggestion = name
	}
	e.writeFile("Save as:", "the model with its present values", suggestion, func(_ context.Context, path string) ([]byte, error) {
		content, err := m.Convert(models.FormatOf(path))
		return []byte(content), err
	})
}

// exportRun writes what the Time view is about: the stochastic runs, the scheme's steps, or else the accurate run.
func (e *explorer) exportRun() {
	m, scene, tolerance := e.Model, e.Scene, e.tolerance
	what := "the run at the present values"
	write := func(ctx context.Context, out io.Writer) error {
		run, err := sim.Run(ctx, m, sim.RunOptions{Tolerance: tolerance, Points: exportPoints})
		return writeRun(out, run, err)
	}
	switch {
	case scene.Stochastic:
		what = "the stochastic runs"
		write = func(ctx context.Context, out io.Writer) error {
			runs, err := sim.Chance(ctx, m, scene.ChanceOptions())
			if err != nil {
				return err
			}
			return report.Runs(out, runs)
		}
	case scene.Method != "":
		what = "the scheme's steps"
		write = func(ctx context.Context, out io.Writer) error {
			run, err := sim.Discretise(ctx, m, sim.SchemeOptions{Method: scene.Method, Step: scene.SchemeStep(m)})
			return writeRun(out, run, err)
		}
	}
	e.writeFile("Export as:", what+", as CSV", e.stem()+"-run.csv", func(ctx context.Context, _ string) ([]byte, error) {
		var out bytes.Buffer
		err := write(ctx, &out)
		return out.Bytes(), err
	})
}

// writeRun writes a run that ends early as far as the screen shows it.
func writeRun(out io.Writer, run *sim.Trajectory, failure error) error {
	if run == nil {
		return failure
	}
	return report.Run(out, run)
}

func (e *explorer) exportFigure() {
	r := e.request()
	suggestion := e.stem() + "-" + string(e.Scene.Shown()) + ".svg"
	e.writeFile("Figure as:", "the name ends in .svg, .png or .pdf", suggestion, func(ctx context.Context, path string) ([]byte, error) {
		content, _, err := view.Picture(ctx, r, path) // what has failed is written on the figure
		return content, err
	})
}

func (e *explorer) copyCommand() {
	e.command = tea.SetClipboard(e.Command())
	e.tell("Copied: " + e.Command())
}

// browse picks a file by its ending. A typed path is taken as it is.
func (e *explorer) browse(title, folder string, endings []string, take func(path string)) {
	entries, err := os.ReadDir(folder)
	if e.complain(err) {
		return
	}
	visit := func(path string) {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			e.browse(title, path, endings, take)
		} else {
			take(path)
		}
	}
	var files, folders []item
	for _, entry := range entries {
		it := item{label: entry.Name(), choose: func() { visit(filepath.Join(folder, entry.Name())) }}
		if entry.IsDir() && it.label[0] != '.' {
			it.label += "/"
			folders = append(folders, it)
		} else if slices.Contains(endings, strings.ToLower(filepath.Ext(it.label))) {
			files = append(files, it)
		}
	}
	up := item{label: "../", choose: func() { visit(filepath.Join(folder, "..")) }}
	p := newPicker(title+" in "+folder+"; or type a path", slices.Concat(files, folders, []item{up})).searching()
	p.other = func(typed string) {
		typed = expandHome(typed)
		if !filepath.IsAbs(typed) {
			typed = filepath.Join(folder, typed)
		}
		visit(typed)
	}
	e.dialog = p
}

func (e *explorer) chooseModelFile() {
	e.browse("Model", ".", []string{".epi", ".ode", ".xml", ".sbml"}, e.open)
}
