package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
)

func bindPins(command *cobra.Command, pins *[]string) {
	command.Flags().StringArrayVar(pins, "pin", nil,
		"compare against a `run` with other values, such as beta=0.2 or 'masks: beta=0.2, I=5'; up to four times")
}

// withPins gives a state the pins that --pin describes, in place of a preset's.
func (f *modelFlags) withPins(s view.State, pins []string) (view.State, error) {
	if !f.app.flags.Changed("pin") {
		return s, nil
	}
	pins = slices.DeleteFunc(slices.Clone(pins), func(written string) bool { return strings.Trim(written, ", ") == "" })
	if len(pins) > view.MaxPins {
		return s, usageError{fmt.Errorf("--pin is given %d times, and at most %d runs can be pinned", len(pins), view.MaxPins)}
	}
	if len(pins) == 0 && len(s.Pins) == 0 {
		f.app.warn("--pin is empty, and so has no effect")
	}
	s.Pins = nil
	for _, written := range pins {
		pin, err := view.ParsePin(s, written, models.Open)
		if err != nil {
			return s, fmt.Errorf("--pin %s: %w", written, err)
		}
		s.Pins = append(s.Pins, pin)
	}
	return s, nil
}

// printCompared prints the pinned runs and the present one as one table.
func (a *app) printCompared(ctx context.Context, s view.State, dates calendar.Calendar, options sim.RunOptions) error {
	runs, err := view.CompareRuns(ctx, s, options)
	if runs == nil {
		return err
	}
	for k, r := range runs {
		for _, warning := range r.Run.Warnings {
			a.warn(fmt.Sprintf("run %d: %s", k+1, warning))
		}
		runs[k].Name = a.columnName(r.Name)
		for i, column := range r.Run.Columns {
			r.Run.Columns[i].Name = a.columnName(column.Name)
		}
	}
	return cmp.Or(report.NamedRuns(a.out, runs, dates), err)
}
