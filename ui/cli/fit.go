package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/dating"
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
	forecastFlags := withForecast(command, flags)
	require(command, "free")
	command.RunE = a.action(func(ctx context.Context, args []string) error {
		scene.Data = args[1]
		flags.show = func(view.Scene) (view.Scene, error) { return scene, nil }
		state, err := flags.open(args[0])
		if err != nil {
			return err
		}
		if state.Scene = scene; flags.setsEnd() {
			if state, err = dating.Until(state); err != nil {
				return err
			}
		}
		m := state.Model
		if *save != "" {
			if err := writer(state).Check(output.Model, *save); err != nil {
				return fmt.Errorf("--save: %w", err)
			}
		}
		asked, err := forecastFlags.options(m)
		if err != nil {
			return err
		}
		options := sim.FitOptions{Tolerance: flags.tolerance, Loss: scene.Loss, Seed: *seed}
		if options.Free, options.Bounds, err = free.Parse(m, scene.Free); err != nil {
			return fmt.Errorf("--free: %w", err)
		}
		options.Data = state.Data
		a.warn(options.Data.Notes...)
		flags.warnOfStrayChanges(m, options.Data, asked)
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
		outlook, failed := forecastFlags.forecast(ctx, fitted, options.Data, asked)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if *asJSON {
			return cmp.Or(unsaved, printJSON(a, outlook.addTo(newFitJSON(fitted, options.Data))), failed)
		}
		return cmp.Or(unsaved, a.print(append(report.Fit(fitted, options.Data, options.Loss), outlook.report()...)), failed)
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
	outlookJSON
}

type beyondJSON struct {
	Values object[number] `json:"values"`
	Loss   number         `json:"loss"`
}

type residualJSON struct {
	Column    string `json:"column"`
	Time      number `json:"t"`
	Date      string `json:"date,omitempty"`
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
				Column: o.Column, Time: number(o.Times[i]), Date: report.RowDate(f.Model, o, o.Times[i]),
				Observed: number(value), Predicted: number(predicted), Residual: number(value - predicted),
			})
		}
	}
	return out
}
