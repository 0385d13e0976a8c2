package files

import (
	"cmp"
	"errors"
	"strings"

	tea "charm.land/bubbletea/v2"
	"github.com/spf13/pflag"

	"epiterm/sim"
	"epiterm/ui/internal/dating"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

// ChooseData lists the data files of the working folder.
func (f *Files) ChooseData() tea.Msg {
	return f.browse("Data", ".", []string{".csv", ".tsv", ".txt", ".dat", ".xlsx"}, func(path string) tea.Msg { return f.loadData(path, "") })
}

// loadData reads a file with the options that were typed, and shows it in the Time view. It asks for options after a
// failure. With none typed it asks too, so that the user can confirm the guess at what each column measures.
func (f *Files) loadData(path, typed string) tea.Msg {
	before := f.state()
	m, scene := before.Model, view.Zoomed(before.Scene, 0, 0)
	scene.View, scene.Data, scene.Reading, scene.FitWindow = view.Time, path, sim.DataOptions{}, ""
	kept := "" // a start that was given for the model, and not for another file
	if typed == "" && before.Data == nil && !before.Edits.Start.IsZero() {
		kept = "start=" + before.Scene.Reading.Start
	}
	f.load(func() jobs.Result {
		var data *sim.Data
		scene, err := scene.With(dataWords(cmp.Or(typed, kept))...)
		if err == nil {
			data, err = f.host.ReadData(path, dating.Reader(before), scene.Reading)
		}
		return func() tea.Msg {
			next := f.state()
			if _, related := m.Differences(next.Model); !related {
				return nil
			}
			var answer message.Sequence
			if next.Scene = scene; err == nil {
				next, err = dating.WithData(next, data)
			}
			if err == nil {
				answer = append(answer, message.Commit(next))
			}
			if err != nil || typed == "" {
				answer = append(answer, f.askDataOptions(path, cmp.Or(typed, kept), data, err))
			}
			return widget.UnlessOpen{Answer: answer}
		}
	})
	return nil
}

// ReadData reads the data that a state's scene names, and goes to that state. If they cannot be read, it goes there without them.
func (f *Files) ReadData(next view.State) tea.Msg {
	f.load(func() jobs.Result {
		data, err := f.host.ReadData(next.Scene.Data, dating.Reader(next), next.Scene.Reading)
		return func() tea.Msg {
			if _, related := next.Model.Differences(f.state().Model); !related {
				return nil
			}
			if err == nil {
				next, err = dating.WithData(next, data)
			}
			if err != nil {
				return message.Sequence{message.CommitState(dating.WithoutData(next)), message.Complain(err)}
			}
			return message.Sequence{message.Commit(next), message.FitAxes{}}
		}
	})
	return nil
}

func (f *Files) askDataOptions(path, typed string, data *sim.Data, problem error) tea.Msg {
	hint := "what each column measures, such as I=in_bed or incidence=cases; also start=DATE, where=column=value, count=week"
	if data != nil && problem == nil {
		var pairs []string
		for _, o := range data.Observations {
			pair := text.Quote(o.Formula + "=" + o.Column)
			if readingOptions().Lookup(o.Formula) != nil { // a state may be called start
				pair = "observe=" + pair
			}
			pairs = append(pairs, pair)
		}
		typed = strings.TrimSpace(strings.Join(pairs, " ") + " " + typed)
		hint += ". The columns are " + someColumns(data.Columns)
	}
	// A file with several series is refused until one is picked. With the first on offer, Enter leads to a chart.
	var choice interface{ Condition() string }
	if errors.As(problem, &choice) && !strings.Contains(typed, choice.Condition()) {
		typed = strings.TrimSpace(typed + " " + text.Quote("where="+choice.Condition()))
	}
	prompt := widget.NewPrompt("Observe:", hint, func(typed string) (tea.Msg, error) { return f.loadData(path, typed), nil })
	prompt.Problem = problem
	return prompt.Suggest(typed)
}

// someColumns lists the first columns, since a table may have one for each of a thousand dates.
func someColumns(names []string) string {
	const most = 16
	var columns []string
	for _, name := range names[:min(len(names), most)] {
		columns = append(columns, text.Quote(name))
	}
	if len(names) > most {
		columns = append(columns, "and more")
	}
	return strings.Join(columns, ", ")
}

func readingOptions() *pflag.FlagSet {
	options := pflag.NewFlagSet("", pflag.ContinueOnError)
	new(view.Scene).Bind(options, view.Reading)
	return options
}

// dataWords reads options as flags or as name=value. A pair that is no option says what a column measures.
// A word without = goes on from the one before it, so that I=new cases needs no quotes.
func dataWords(typed string) (words []string) {
	options, all := readingOptions(), text.Words(typed)
	for i := 0; i < len(all); i++ {
		word, isFlag := strings.CutPrefix(all[i], "--")
		name, _, paired := strings.Cut(word, "=")
		last := len(words) - 1
		switch option := options.Lookup(word); {
		case option != nil && option.NoOptDefVal != "": // a switch takes no value
			words = append(words, word)
		case isFlag && !paired && i+1 < len(all):
			i++
			words = append(words, word+"="+all[i])
		case !isFlag && last >= 0 && (!paired || name == "" || lacksColumn(words[last])):
			words[last] += " " + word
		case (paired || isFlag) && options.Lookup(name) != nil:
			words = append(words, word)
		default:
			words = append(words, "observe="+word)
		}
	}
	return words
}

// lacksColumn reports whether an option is a formula that has not come to its = yet, as 0.3 is in 0.3 I=tested.
func lacksColumn(word string) bool {
	pair, observes := strings.CutPrefix(word, "observe=")
	return observes && !strings.Contains(pair, "=")
}
