package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/text"
)

func (a *app) run() *cobra.Command {
	command := &cobra.Command{
		Use:   "run MODEL",
		Short: "Integrate a model and print the run as CSV",
		Example: `  epiterm run sir --set beta=0.0005 --until 100 --points 11
  epiterm run seirs --columns I,N,incidence,Reff`,
	}
	flags := command.Flags()
	points := flags.Int("points", 201, "the number of evenly spaced rows, both ends included")
	columns := flags.String("columns", "", "states or `formulas` to print; also Reff, incidence and cumulative (default the states)")
	return a.onModel(command, func(ctx context.Context, m *models.Model, tolerance sim.Tolerance) error {
		if *points < 2 {
			return usageError{errors.New("--points must be at least 2, for the start and the end")}
		}
		run, err := sim.Run(ctx, m, sim.RunOptions{Tolerance: tolerance, Points: *points, Columns: text.List(*columns)})
		if run == nil {
			return err
		}
		a.warn(run.Warnings...)
		return cmp.Or(report.Run(a.out, run), err)
	})
}
