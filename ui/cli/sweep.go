package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
)

// maxWarnings is how many failed points of a sweep are named.
const maxWarnings = 5

func (a *app) sweep() *cobra.Command {
	command := &cobra.Command{
		Use:   "sweep MODEL --vary NAME=LO:HI:N --metric EXPR",
		Short: "Measure a model over a grid of values, as CSV",
		Long: `Measure a model over a grid of values, as CSV.

A metric is a formula in the parameters and these results:
  r0()  infections()  period()  growth()  regime()  lyapunov()
  start(X)  peak(X)  peak_time(X)  trough(X)  mean(X)  final(X)  dfe(X)  endemic(X)  steady(X)`,
		Example: `  epiterm sweep sir --vary beta=0.0001:0.001:10 --metric 'r0()' --metric 'peak(I)'
  epiterm sweep incubation --vary a=5:30:60 --vary h=0.05:0.2:60 --metric 'period()' --shard 3/8`,
	}
	vary := command.Flags().StringArray("vary", nil, "a range, as `name=LO:HI:N` or name=LO:HI:N:log; repeatable")
	metrics := command.Flags().StringArray("metric", nil, "a `formula` to measure; repeatable")
	shard := command.Flags().String("shard", "1/1", "do only part `I/N` of the grid, with I from 1 to N")
	require(command, "vary", "metric")
	return a.onModel(command, func(ctx context.Context, m *models.Model, flags *modelFlags) error {
		options := sim.SweepOptions{Tolerance: flags.tolerance}
		part, parts, _ := strings.Cut(*shard, "/")
		options.Shard, _ = strconv.Atoi(part) // what is no number reads as 0, and is refused below
		options.Shards, _ = strconv.Atoi(parts)
		if options.Shard < 1 || options.Shard > options.Shards {
			return usageError{errors.New("--shard is I/N, with I from 1 to N, as in --shard 3/8")}
		}
		var header []string
		var varied []int
		for _, written := range *vary {
			r, err := sim.ParseRange(m, written)
			if err != nil {
				return err
			}
			options.Ranges, varied = append(options.Ranges, r), append(varied, r.Field)
			header = append(header, a.columnName(m.Fields()[r.Field].Name))
		}
		for _, written := range *metrics {
			metric, err := m.Metric(written)
			if err != nil {
				return err
			}
			options.Metrics = append(options.Metrics, metric)
			header = append(header, a.columnName(written))
		}
		flags.warnOfLostSettings(varied...)
		if !slices.ContainsFunc(options.Metrics, view.NeedsRun) {
			a.withoutRun(strings.Join(*metrics, " and "))
		} else if slices.Contains(varied, len(m.Fields())-1) {
			a.idle("while --vary moves the end of the run", "until")
		}
		return a.printSweep(ctx, m, options, header)
	})
}

func (a *app) printSweep(ctx context.Context, m *models.Model, options sim.SweepOptions, header []string) error {
	table, bar, failed := report.NewCSV(a.out, header...), a.newProgress(), 0
	err := sim.Sweep(ctx, m, options, func(row sim.Row) error {
		cells := row.Values
		for _, reading := range row.Readings {
			cells = append(cells, reading.Value)
			if reading.Problem == nil {
				continue
			}
			failed++
			if failed <= maxWarnings {
				bar.clear()
				a.warn(fmt.Sprintf("%s is empty at %s: %v", reading.Text, describePoint(header, row.Values), reading.Problem))
			}
		}
		err := table.Row(cells, true)
		if bar.due() {
			bar.clear()
			err = cmp.Or(err, table.Flush())
			bar.show(row.Done, row.Total)
		}
		return err
	})
	bar.clear()
	if failed > maxWarnings {
		a.warn(fmt.Sprintf("%d cells are empty in all", failed))
	}
	if err != nil && ctx.Err() == nil {
		return err
	}
	// After an interruption, the rows so far are still worth having.
	return cmp.Or(table.Flush(), err)
}

// describePoint names a point of the grid, as in "beta = 0.1, gamma = 0.2".
func describePoint(names []string, values []float64) string {
	const digits = 6
	parts := make([]string, len(values))
	for i, value := range values {
		parts[i] = names[i] + " = " + sim.Number(value, digits)
	}
	return strings.Join(parts, ", ")
}
