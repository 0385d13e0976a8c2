package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/fitting/free"
	"epiterm/ui/internal/output"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
)

func (a *app) fit() *cobra.Command {
	command := &cobra.Command{
		Use:   "fit MODEL DATA --observe X=COLUMN --free NAMES",
		Short: "Fit parameters and starting values to data, with 95% intervals",
		Example: `  epiterm fit docs/examples/school.epi docs/examples/flu.csv --observe I=in_bed --free beta,gamma --start 1978-01-21
  epiterm fit seir docs/examples/cases.csv --observe incidence=cases --free beta,I --loss poisson --save fitted.epi`,
		Args: arguments("a MODEL", "a DATA file after the model"),
	}
	var scene view.Scene
	flags := a.withModel(command)
	scene.Bind(command.Flags(), view.Reading|view.Fitting)
	seed := command.Flags().Uint64("seed", 1, "the seed of the starting points")
	asJSON := command.Flags().Bool("json", false, "print JSON")
	save := command.Flags().String("save", "", "write the fitted model to this .epi, .ode or .xml `file`, replacing it")
	require(command, "free")
	command.RunE = a.action(func(ctx context.Context, args []string) error {
		state, err := flags.open(args[0])
		if err != nil {
			return err
		}
		m := state.Model
		state.Scene.Data = args[1]
		if *save != "" {
			if err := writer(state).Check(output.Model, *save); err != nil {
				return fmt.Errorf("--save: %w", err)
			}
		}
		options := sim.FitOptions{Tolerance: flags.tolerance, Loss: scene.Loss, Seed: *seed}
		if options.Free, options.Bounds, err = free.Parse(m, scene.Free); err != nil {
			return fmt.Errorf("--free: %w", err)
		}
		if options.Data, err = sim.ReadData(args[1], m, scene.Reading); err != nil {
			return err
		}
		if _, end := m.Span(); flags.setsEnd() {
			if err := keepUntil(options.Data, end); err != nil {
				return err
			}
		}
		a.warn(options.Data.Notes...)
		fitted, err := a.fitWithProgress(ctx, m, options)
		if err != nil {
			return err
		}
		adviseBounds(fitted, scene.Free)
		a.warn(slices.Concat(fitted.Warnings, fitted.Model.Warnings())...)
		var unsaved error
		if *save != "" {
			if state.Model = fitted.Model; flags.setsEnd() {
				state.Model = withWholeSpan(fitted.Model, flags.base)
			}
			unsaved = a.save(writer(state), *save) // first, since a closed pipe ends the process
		}
		if *asJSON {
			return cmp.Or(unsaved, printJSON(a, newFitJSON(fitted, options.Data)))
		}
		return cmp.Or(unsaved, a.print(report.Fit(fitted, options.Data, options.Loss)))
	})
	return command
}

// fitWithProgress shows how far a long fit is.
func (a *app) fitWithProgress(ctx context.Context, m *models.Model, options sim.FitOptions) (*sim.Fitted, error) {
	bar := a.newProgress()
	defer bar.clear()
	options.Stage = func(doing string, done, total int) {
		if bar.due() {
			bar.showStage(doing, done, total)
		}
	}
	return sim.Fit(ctx, m, options)
}

// adviseBounds adds the flag that takes a better fit beyond the bounds to the warning that tells of it.
func adviseBounds(f *sim.Fitted, list string) {
	if f.Beyond == nil {
		return
	}
	warnings := f.Warnings
	if f.Poor {
		warnings = warnings[1:]
	}
	warnings[0] += " To take it, give --free '" + free.WithBounds(f.Model, list, f.Beyond.Bounds) + "'."
}

// withWholeSpan gives a fitted model the end that it had before the flags, if they chose an earlier one to fit only a part of the data.
// A later end stays, as any other value that the flags set does.
func withWholeSpan(fitted, base *models.Model) *models.Model {
	end := len(base.Fields()) - 1
	whole := fitted.Reset(end)
	if base.Changed(end) { // by a preset
		whole, _ = fitted.Until(base.Value(end)) // it was a valid end before
	}
	if whole == nil || whole.Value(end) < fitted.Value(end) {
		return fitted
	}
	return whole
}

// keepUntil leaves out the observations after a time, and notes how many.
func keepUntil(data *sim.Data, end float64) error {
	const rounding = 1e-12 // of a time that was converted from another unit
	for i := range data.Observations {
		o := &data.Observations[i]
		kept := slices.IndexFunc(o.Times, func(t float64) bool { return t > end+rounding*math.Abs(end) })
		if kept == 0 {
			return fmt.Errorf("the run ends at %g, before the first value of %s; give a later --until", end, o.Column)
		} else if kept > 0 {
			data.Notes = append(data.Notes, fmt.Sprintf("%d of %d values of %s come after the end of the run at %g, and are left out; "+
				"a later --until keeps them.", len(o.Times)-kept, len(o.Times), o.Column, end))
			o.Times, o.Values = o.Times[:kept], o.Values[:kept]
		}
	}
	return nil
}

type fitJSON struct {
	Poor       bool             `json:"poor"`
	Estimates  object[interval] `json:"estimates"`
	R0         interval         `json:"r0"`
	Loss       number           `json:"loss"`
	AIC        number           `json:"aic"`
	Dispersion number           `json:"dispersion"`
	Scatter    object[number]   `json:"scatter"`
	Beyond     *beyondJSON      `json:"beyond"`
	Warnings   []string         `json:"warnings"`
	Residuals  []residualJSON   `json:"residuals"`
}

type beyondJSON struct {
	Values object[number] `json:"values"`
	Loss   number         `json:"loss"`
}

type residualJSON struct {
	Column    string `json:"column"`
	Time      number `json:"t"`
	Observed  number `json:"observed"`
	Predicted number `json:"predicted"`
	Residual  number `json:"residual"`
}

func newFitJSON(f *sim.Fitted, data *sim.Data) fitJSON {
	convert := func(i sim.Interval) interval { return interval{number(i.Value), number(i.Low), number(i.High)} }
	out := fitJSON{
		Poor: f.Poor, R0: convert(f.R0), Loss: number(f.Loss), AIC: number(f.AIC), Dispersion: number(f.Dispersion),
		Warnings: append([]string{}, slices.Concat(f.Warnings, data.Notes, f.Model.Warnings())...),
	}
	for _, e := range f.Estimates {
		out.Estimates = append(out.Estimates, member[interval]{f.Model.Fields()[e.Field].Name, convert(e.Interval)})
	}
	if f.Beyond != nil {
		out.Beyond = &beyondJSON{Loss: number(f.Beyond.Loss)}
		for i, e := range f.Estimates {
			out.Beyond.Values = append(out.Beyond.Values, member[number]{out.Estimates[i].key, number(f.Beyond.Model.Value(e.Field))})
		}
	}
	for k, o := range data.Observations {
		out.Scatter = append(out.Scatter, member[number]{o.Column, number(f.Scatter[k])})
		for i, value := range o.Values {
			predicted := f.Predicted[k][i]
			out.Residuals = append(out.Residuals, residualJSON{
				Column: o.Column, Time: number(o.Times[i]), Observed: number(value), Predicted: number(predicted), Residual: number(value - predicted),
			})
		}
	}
	return out
}
