package lesson

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	markdown "github.com/yuin/goldmark/text"

	"epiterm/internal/paths"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/dating"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/view"
)

// withSetting hands a setting to use if the step has it, and notes an error at its line.
func (p *parser) withSetting(d *draft, key string, use func(value string) error) {
	if w, ok := d.settings[key]; ok {
		p.fail(w.line, use(w.text))
	}
}

// build works out a step's states, from the one in which the step before it ends.
func (p *parser) build(d *draft, s view.State) {
	open := func(m *models.Model, err error) error {
		s, p.ownData = view.State{Model: m}, nil
		return err
	}
	p.withSetting(d, "model", func(name string) error { return open(models.Open(p.locateModel(text.Unquote(name)))) })
	if w, ok := d.settings[modelBlock]; ok {
		// Empty lines in front make the model's errors name the lesson's lines.
		if err := open(models.ParseBeside(p.Name, strings.Repeat("\n", w.line-1)+w.text)); err != nil {
			p.problems = append(p.problems, problem{err, w.line})
		} else if madeUp := s.Model.Placeholders(); madeUp != nil && s.Model.Info().Tidied { // in a lesson that is a slip
			p.fail(w.line, errors.New("this model gives no value for "+s.Model.Fields()[madeUp[0]].Label))
			return
		}
	}
	if s.Model == nil {
		if p.problems == nil {
			p.fail(d.Line, errors.New("the first step needs a model: add an epiterm block with a line such as model: sir"))
		}
		return
	}
	before := s.Scene
	p.withSetting(d, "preset", func(name string) (err error) {
		s, err = s.WithPreset(strings.Trim(text.Unquote(name), `"“”`))
		return err
	})
	p.dateEarly(d, &s)
	p.apply(d, &s, "set", "show")
	p.loadData(d, &s, before)
	d.Start, d.Solution, d.Resets = s, s, len(d.settings) > 0
	p.withSetting(d, hideKey, func(what string) error {
		if d.HidesThresholds = strings.EqualFold(what, "thresholds"); !d.HidesThresholds {
			return errors.New("only thresholds can be hidden; write hide: thresholds")
		}
		d.Resets = len(d.settings) > 1
		return nil
	})
	p.apply(d, &d.Solution, "solution", "solution show")
	p.buildGoal(d)
	p.fail(cmp.Or(d.settings["solution show"].line, d.settings["goal show"].line), p.reread(&d.Solution, s.Scene))
	p.buildText(d)
}

// locateModel seeks a file beside the lesson, unless the name is that of a built-in model.
func (p *parser) locateModel(name string) string {
	if slices.Contains(models.Builtins(), name) {
		return name
	}
	path := paths.Beside(p.Name, name)
	if slices.Contains(models.Builtins(), path) { // it was written as ./sir
		return "./" + path
	}
	return path
}

// options reads a line of a view's options, whose data lie beside the lesson.
func (p *parser) options(line string) []string {
	return view.Located(view.SplitWords(line), p.Name, paths.Beside)
}

// apply changes a state by two settings: one that gives values, and one that gives the options of a view.
func (p *parser) apply(d *draft, s *view.State, valuesKey, sceneKey string) {
	p.withSetting(d, valuesKey, func(list string) error {
		m, err := view.Assign(s.Model, list)
		s.Model = cmp.Or(m, s.Model)
		return err
	})
	p.withSetting(d, sceneKey, func(options string) (err error) {
		*s, err = view.WithOptions(*s, p.options(options)...)
		return err
	})
}

// loadData reads the step's own block of data, or the file that it or its preset names. Without either, the data of the step before stay.
func (p *parser) loadData(d *draft, s *view.State, before view.Scene) {
	block, own := d.settings[dataBlock]
	if own {
		p.ownData, s.Scene.Data = []byte(block.text), ""
		p.fail(block.line, p.read(s, true))
		return
	}
	if view.NamesData(view.SplitWords(d.settings["show"].text)) {
		p.ownData, s.Data, before = nil, nil, view.Scene{}
	}
	p.fail(cmp.Or(d.settings["show"].line, d.settings["preset"].line), p.reread(s, before))
}

// ownDataName is what errors call a block of data.
const ownDataName = "the data"

// reread reads a state's data if its scene names others than the one before, or reads them in another way.
func (p *parser) reread(s *view.State, before view.Scene) error {
	if view.SameData(s.Scene, before) && (s.Data != nil || s.Edits.Start.IsZero()) {
		return nil
	}
	return p.read(s, before.Data == "" && p.ownData != nil)
}

// read gives a state the file that its scene names, or else the lesson's own block of data if that is wanted, or else none.
func (p *parser) read(s *view.State, own bool) (err error) {
	var data *sim.Data
	if s.Scene.Data != "" {
		data, err = sim.ReadData(s.Scene.Data, dating.Reader(*s), s.Scene.Reading)
	} else if own {
		data, err = sim.ParseData(ownDataName, p.ownData, dating.Reader(*s), s.Scene.Reading)
	}
	if err == nil {
		*s, err = dating.WithData(*s, data)
	}
	return err
}

// dateEarly gives a state the calendar that its step's options and data will bring, so that the step's values can be dates.
// The mistakes are reported when those options have their turn.
func (p *parser) dateEarly(d *draft, s *view.State) {
	if !holdsDate.MatchString(d.settings["set"].text + d.settings["show"].text) {
		return
	}
	early, quiet := *s, parser{Lesson: p.Lesson, ownData: p.ownData}
	early.Scene, _ = s.Scene.With(slices.DeleteFunc(p.options(d.settings["show"].text), view.IsPin)...)
	quiet.loadData(d, &early, s.Scene)
	s.Model, s.Edits, s.Pins = early.Model, early.Edits, early.Pins
}

var holdsDate = regexp.MustCompile(`\d{4}-\d\d-\d\d`)

func (p *parser) buildGoal(d *draft) {
	p.withSetting(d, "goal", func(formula string) error {
		m, err := metric(context.Background(), d.Start, formula)
		d.goal = formula
		if err == nil && !m.YesNo {
			return errors.New("a goal is a condition, such as r0() < 1")
		}
		return err
	})
	p.withSetting(d, "goal show", func(options string) error {
		scene, err := view.Scene{}.With(p.options(options)...)
		if symbol, ok := d.Start.Model.Symbol(scene.Select); ok {
			scene.Select = symbol.Name
		}
		d.goalScene = scene.Words()
		for _, word := range view.SplitWords(options) {
			if alone, _ := (view.Scene{}).With(word); err == nil && alone.Words() == nil {
				d.goalUnset = append(d.goalUnset, word)
			}
		}
		return cmp.Or(err, scene.Check(d.Start.Model))
	})
	if _, given := d.settings["solution show"]; !given {
		p.withSetting(d, "goal show", func(string) (err error) {
			d.Solution.Scene, err = d.Solution.Scene.With(slices.Concat(d.goalUnset, d.goalScene)...)
			return err
		})
	}
	if _, solved := d.settings["solution"]; d.goal != "" && !solved && d.settings["solution show"].text == "" {
		p.fail(d.settings["goal"].line, errors.New("a goal needs a solution line, such as solution: β = 0.1"))
	}
}

// buildText numbers the step's own quotes from 0, and checks them.
func (p *parser) buildText(d *draft) {
	aside := func(key string, role themes.Role) (lines []text.Line) {
		source := []byte(d.settings[key].text)
		if n := goldmark.DefaultParser().Parse(markdown.NewReader(source)).FirstChild(); n != nil {
			lines = []text.Line{inline(n, source, role)}
		}
		return lines
	}
	d.hint, d.done = aside("hint", themes.Warning), aside("done", themes.Good)
	if d.hint == nil {
		d.hint = []text.Line{text.In(themes.Warning, "This step has no hint.")}
	}
	for _, line := range slices.Concat(d.prose, d.hint, d.done) {
		for i, span := range line {
			if k, is := quoteIndex(span); is && k >= 0 && k < len(p.quotes) {
				_, err := metric(context.Background(), d.Start, p.quotes[k].text)
				p.fail(p.quotes[k].line, err)
				line[i].Text = placeholder(len(d.quotes))
				d.quotes = append(d.quotes, p.quotes[k].text)
			}
		}
	}
}
