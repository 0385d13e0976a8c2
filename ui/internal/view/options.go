package view

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"epiterm/internal/calendar"
	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/view/ahead"
)

// Group is a set of options.
type Group int

// The groups, which may be joined with |.
const (
	Showing Group = 1 << iota
	Stepping
	Sampling
	Reading
	Fitting

	All = 2*Fitting - 1
)

// Bind makes the options of some groups flags that set the scene.
func (s *Scene) Bind(f *pflag.FlagSet, groups Group) {
	if groups&Showing != 0 {
		f.Var(choice[Name]{&s.View, parseName}, "view", "time, phase, spectrum, diagram, map, sensitivity or equations")
		f.Var(choice[Name]{&s.Beside, parseName}, "beside", "a second view, side by side with the first; the explorer needs 120 columns for it")
		f.BoolVar(&s.FullWindow, "full-window", s.FullWindow, "give the view the explorer's whole window")
		f.StringVar(&s.Select, "select", s.Select, "the selected `field`")
		f.StringVar(&s.Series, "series", s.Series, "the `formulas` that the Time view shows, such as I,N,Reff")
		f.BoolVar(&s.Log, "log", s.Log, "use a logarithmic scale in the Time, Diagram and Map views")
		f.StringVar(&s.Split, "split", s.Split,
			"on for one chart per series, off for one in all, or the `series` for a second chart (default by their sizes)")
		f.Var(moment{&s.From, &s.FromDate}, "from", "zoom the Time view to start at this `time` or date")
		f.Var(moment{&s.To, &s.ToDate}, "to", "zoom the Time view to end at this `time` or date")
		f.StringVar(&s.Fan, "fan", s.Fan, "draw a run for each of these `values` of the selected field, or auto")
		f.StringVar(&s.X, "x", s.X, "the `formula` along the Phase view")
		f.StringVar(&s.Y, "y", s.Y, "the `formula` up the Phase and Diagram views")
		f.StringArrayVar(&s.Vary, "vary", s.Vary, "an axis of the Diagram or Map, as `name[=LO:HI]`; repeatable")
		f.StringVar(&s.Metric, "metric", s.Metric,
			"the `formula` that the Map and Sensitivity views measure (default r0(), or else one that suits the model)")
		f.StringVar(&s.Goal, "goal", s.Goal, "a `condition` such as 'peak(I) < 100'; the sliders show where it is met, and Time its limit")
		f.IntVar(&s.Equilibrium, "equilibrium", s.Equilibrium, "which equilibrium the Spectrum and Equations views take, from 0")
		f.StringVar(&s.Real, "real", s.Real, "zoom the Spectrum view to the real parts `LO:HI`")
		f.StringVar(&s.Data, "data", s.Data, "lay the observations in this `file` over the run")
		f.Var(choice[ahead.Length]{&s.Forecast, ahead.ParseLength}, "forecast",
			"after a fit, go on for this `number` of reporting intervals; 0 for none (default half as many as there are)")
	}
	if groups&Stepping != 0 {
		f.Var(choice[sim.Method]{&s.Method, sim.ParseMethod}, "method", "a fixed-step scheme: euler, rk4, implicit-euler or patankar")
		f.Float64Var(&s.Step, "step", s.Step, "the scheme's step (default a hundredth of the run)")
	}
	if groups&Sampling != 0 {
		f.BoolVar(&s.Stochastic, "stochastic", s.Stochastic, "make stochastic runs")
		f.IntVar(&s.Runs, "runs", s.Runs, "the number of stochastic runs (default 400 in a view, and 1 for run)")
		f.Uint64Var(&s.Seed, "seed", s.Seed, "the seed of the stochastic runs")
		f.Float64Var(&s.Population, "population", s.Population, "the `number` of individuals, for a model in fractions")
	}
	if r := &s.Reading; groups&Reading != 0 {
		f.StringArrayVar(&r.Observe, "observe", r.Observe,
			"what a column measures, as `formula=column`; the formula may be incidence or cumulative; repeatable")
		f.StringVar(&r.Time, "time", r.Time, "the `column` of times or dates")
		f.StringVar(&r.Start, "start", r.Start, "the `date`, or time in the data, at which the run starts")
		f.StringVar(&r.Unit, "time-unit", r.Unit, "the `unit` of a column of times, such as weeks")
		f.StringArrayVar(&r.Where, "where", r.Where, "keep only the rows with `column=value`; repeatable")
		f.StringVar(&r.Dates, "dates", r.Dates, "the `order` of dates such as 01/02/2020: dmy, mdy or ymd")
		f.StringVar(&r.Decimal, "decimal", r.Decimal, "the decimal `mark`: point or comma")
		f.StringVar(&r.Sheet, "sheet", r.Sheet, "the `name` of a workbook's sheet")
		f.StringVar(&r.Count, "count", r.Count, "take each row for one case, and count them by this `period`: day, week or month")
		f.BoolVar(&r.SumRows, "sum-rows", r.SumRows, "add up the rows of the data that have the same time")
		f.StringVar(&r.Period, "period", r.Period, "which `side` of its week or month a row's date is: start or end")
		f.StringVar(&r.Weeks, "weeks", r.Weeks, "the `calendar` of numbered weeks: iso, from Monday, or cdc, from Sunday")
		f.StringArrayVar(&r.Missing, "missing", r.Missing, "a `mark` that stands for a missing value, such as -99; repeatable")
		f.StringVar(&r.Negative, "negative", r.Negative, "the `treatment` of negative counts: keep, skip, zero or spread (default keep)")
	}
	if groups&Fitting != 0 {
		f.StringVar(&s.Free, "free", s.Free, "the `fields` that a fit may change, with any bounds, such as beta=0:2,gamma")
		f.StringVar(&s.FitWindow, "window", s.FitWindow, "take only the data in `FROM..TO`, as times or dates; either end may be left out")
		f.Var(choice[sim.Loss]{&s.Loss, sim.ParseLoss}, "loss", "squares, poisson or negbin (default squares)")
	}
}

// choice is a flag with a fixed set of values. The empty one is its default.
type choice[T ~string] struct {
	value *T
	parse func(string) (T, error)
}

func (c choice[T]) String() string { return string(*c.value) }
func (choice[T]) Type() string     { return "name" }

func (c choice[T]) Set(name string) (err error) {
	*c.value = ""
	if name != "" {
		*c.value, err = c.parse(name)
	}
	return err
}

// moment is a flag that takes a number or a date. The date is kept as it is written, since the calendar may come later.
type moment struct {
	time *float64
	date *string
}

func (m moment) String() string { return cmp.Or(*m.date, strconv.FormatFloat(*m.time, 'g', -1, 64)) }
func (moment) Type() string     { return "float64" }

func (m moment) Set(written string) (err error) {
	*m.date = ""
	if *m.time, err = strconv.ParseFloat(written, 64); err != nil {
		if _, err = calendar.Parse(written); err == nil {
			*m.time, *m.date = 0, written
		}
	}
	return err
}

func parseName(name string) (Name, error) {
	for i, known := range Names {
		if strings.EqualFold(name, string(known)) || name == strconv.Itoa(i+1) {
			return known, nil
		}
	}
	return "", errors.New("the views are time, phase, spectrum, diagram, map, sensitivity and equations")
}

func (s *Scene) options() *pflag.FlagSet {
	f := pflag.NewFlagSet("", pflag.ContinueOnError)
	f.SortFlags = false
	s.Bind(f, All)
	return f
}

// With returns the scene with options that are written name=value. An empty value unsets an option.
func (s Scene) With(words ...string) (Scene, error) {
	f := s.options()
	for _, word := range words {
		name, value, given := strings.Cut(word, "=")
		option := f.Lookup(name)
		if option == nil {
			return s, fmt.Errorf("there is no option %q; write view=phase, select=β, series=I and so on", name)
		}
		if !given {
			value = option.NoOptDefVal
		}
		if err := setOption(option, value); err != nil {
			return s, fmt.Errorf("%s: %w", word, err)
		}
	}
	return s, nil
}

func setOption(option *pflag.Flag, value string) error {
	if value != "" {
		return option.Value.Set(value)
	}
	if list, ok := option.Value.(pflag.SliceValue); ok {
		return list.Replace(nil)
	}
	return option.Value.Set(new(Scene).options().Lookup(option.Name).DefValue)
}

// Given lists the options that a command line has set, as With reads them, also those that it has set to false, 0 or nothing.
func Given(flags *pflag.FlagSet) (words []string) {
	new(Scene).options().VisitAll(func(option *pflag.Flag) {
		if flags.Changed(option.Name) {
			for _, value := range valuesOf(flags.Lookup(option.Name)) {
				words = append(words, option.Name+"="+value)
			}
		}
	})
	return words
}

// IsOption reports whether a name is that of an option.
func IsOption(name string) bool { return new(Scene).options().Lookup(name) != nil }

// IsSet reports whether an option of a scene has another value than its default.
func IsSet(s Scene, option string) bool {
	return slices.ContainsFunc(s.Words(), func(word string) bool { return word == option || strings.HasPrefix(word, option+"=") })
}

func valuesOf(option *pflag.Flag) []string {
	if list, ok := option.Value.(pflag.SliceValue); ok {
		return list.GetSlice()
	}
	return []string{option.Value.String()}
}

// Words lists the options that are set, as With reads them.
func (s Scene) Words() (words []string) {
	s.options().VisitAll(func(option *pflag.Flag) {
		for _, value := range valuesOf(option) {
			switch kind := option.Value.Type(); {
			case value == "", kind != "string" && (value == "0" || value == "false"):
			case kind == "bool":
				words = append(words, option.Name)
			default:
				words = append(words, option.Name+"="+value)
			}
		}
	})
	return words
}

// SplitWords cuts a line of a preset or a lesson into options. A word that neither holds = nor names a switch
// goes on from the value before it, so that observe=I=new cases and series=S, I need no quotes.
func SplitWords(line string) (words []string) {
	options, open := new(Scene).options(), false
	for _, word := range text.Words(line) {
		name, _, paired := strings.Cut(word, "=")
		option := options.Lookup(name)
		if open && !paired && (option == nil || option.NoOptDefVal == "") {
			words[len(words)-1] += " " + word
			continue
		}
		words, open = append(words, word), paired && option != nil && strings.HasPrefix(option.Value.Type(), "string")
	}
	return words
}
