package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
)

// ofInfections finds the columns that depend on which states are infected.
var ofInfections = regexp.MustCompile(sim.Reff + "|" + sim.Incidence + "|" + sim.Cumulative)

func (a *app) run() *cobra.Command {
	command := &cobra.Command{
		Use:   "run MODEL",
		Short: "Integrate a model and print the run as CSV",
		Example: `  epiterm run sir --set beta=0.0005 --until 100 --points 11
  epiterm run seirs --columns I,N,incidence,Reff
  epiterm run seir-reservoir --method euler --step 1.5
  epiterm run sir --pin 'masks: beta=0.0002'
  epiterm run sir --stochastic --runs 1000 --seed 7`,
	}
	flags := command.Flags()
	points := flags.Int("points", 201, "the number of evenly spaced rows, both ends included; a scheme prints each step unless this is given")
	written := flags.String("columns", "", "states or `formulas` to print; also Reff, incidence and cumulative (default the states)")
	withDates := flags.Bool("date-column", false, "end each row with its date, if the run has a calendar")
	var pins []string
	bindPins(command, &pins)
	var scene view.Scene
	scene.Bind(flags, view.Stepping|view.Sampling)
	return a.onModel(command, func(ctx context.Context, m *models.Model, model *modelFlags) (err error) {
		if err := checkRunFlags(flags, scene, *points); err != nil {
			return usageError{err}
		}
		var dates calendar.Calendar
		if *withDates {
			if dates = calendar.Of(m); !dates.Known() {
				return errors.New("--date-column needs a calendar; give the date of the start with --start, or with a start line in the model")
			}
		}
		model.warnOfLostChanges(m)
		if !scene.Stochastic && len(pins) == 0 && !ofInfections.MatchString(*written) {
			a.idle("on these columns; it acts on Reff, incidence and cumulative", "infected")
		}
		state, err := model.withPins(view.State{Model: m, Edits: model.edits, Scene: startScene(flags)}, pins)
		if err != nil {
			return err
		}
		var run *sim.Trajectory
		switch columns := text.List(*written); {
		case len(state.Pins) > 0:
			return a.printCompared(ctx, state, dates, sim.RunOptions{Tolerance: model.tolerance, Points: *points, Columns: columns})
		case scene.Stochastic:
			a.idle("on stochastic runs", "rtol", "atol")
			a.zeroIsDefault("population")
			return a.printChance(ctx, m, dates, sim.ChanceOptions{
				Runs: cmp.Or(scene.Runs, 1), Seed: scene.Seed, Population: scene.Population, Points: *points, Columns: columns,
			})
		case scene.Method != "":
			a.idle("on a fixed-step scheme, whose error --step decides", "rtol", "atol")
			options := sim.SchemeOptions{Method: scene.Method, Step: scene.SchemeStep(m), Columns: columns}
			if flags.Changed("points") {
				options.Points = *points
			}
			run, err = sim.Discretise(ctx, m, options)
		default:
			run, err = sim.Run(ctx, m, sim.RunOptions{Tolerance: model.tolerance, Points: *points, Columns: columns})
		}
		if run == nil {
			return err
		}
		// A run that fails on the way comes with its rows so far.
		a.warn(run.Warnings...)
		for i, column := range run.Columns {
			run.Columns[i].Name = a.columnName(column.Name)
		}
		return cmp.Or(report.Run(a.out, run, dates), err)
	})
}

// checkRunFlags refuses a flag that would otherwise be ignored without a word.
func checkRunFlags(flags *pflag.FlagSet, scene view.Scene, points int) error {
	switch {
	case points < 2:
		return errors.New("--points must be at least 2, for the start and the end")
	case flags.Changed("step") && (scene.Method == "" || !(scene.Step > 0)):
		return errors.New("--step takes a number above 0, and goes with --method")
	case !scene.Stochastic && (flags.Changed("runs") || flags.Changed("seed") || flags.Changed("population")):
		return errors.New("--runs, --seed and --population go with --stochastic")
	case flags.Changed("pin") && (scene.Stochastic || scene.Method != ""):
		return errors.New("--pin compares accurate runs, and goes with neither --stochastic nor --method")
	case scene.Stochastic && (scene.Method != "" || flags.Changed("runs") && scene.Runs < 1):
		return errors.New("--stochastic takes 1 run or more, and no --method")
	}
	return view.CheckNumbers(scene)
}

func (a *app) printChance(ctx context.Context, m *models.Model, dates calendar.Calendar, options sim.ChanceOptions) error {
	e, err := sim.Chance(ctx, m, options)
	if errors.Is(err, sim.ErrPopulation) {
		return fmt.Errorf("%w with --population", err)
	} else if err != nil {
		return err
	}
	a.warn(e.Warnings...)
	if len(e.Values) > 1 {
		defer a.say(report.Extinction(e))
	}
	for i, column := range e.Columns {
		e.Columns[i].Name = a.columnName(column.Name)
	}
	return report.Runs(a.out, e, dates)
}

// startScene is the scene of a command that shows no view, and has only the option start.
func startScene(flags *pflag.FlagSet) view.Scene {
	return view.Scene{Reading: sim.DataOptions{Start: flags.Lookup("start").Value.String()}}
}
