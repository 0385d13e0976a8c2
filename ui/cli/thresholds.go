package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/report"
)

func (a *app) thresholds() *cobra.Command {
	command := &cobra.Command{
		Use:   "thresholds MODEL --vary NAME=LO:HI",
		Short: "Find where the behaviour changes as one parameter moves, or two",
		Example: `  epiterm thresholds incubation --vary a=0.5:30
  epiterm thresholds seir-vaccination --vary epsilon --json
  epiterm thresholds incubation --vary a=0.5:30 --against K`,
	}
	vary := command.Flags().String("vary", "", "the parameter and its range, as `name=LO:HI`; a name alone takes its slider's range")
	against := command.Flags().String("against", "", "a second parameter, as `name=LO:HI`, to follow the thresholds as curves")
	asJSON := command.Flags().Bool("json", false, "print JSON, with the branches")
	cycles := command.Flags().Bool("cycles", true, "follow the cycles too, and find their thresholds")
	require(command, "vary")
	return a.onModel(command, func(ctx context.Context, m *models.Model, flags *modelFlags) error {
		r, err := sim.ParseRange(m, *vary)
		if err != nil {
			return err
		}
		a.idle("on thresholds, which describe the long run", "until")
		a.idle("on thresholds, which are solved for with tolerances of their own", "rtol", "atol")
		flags.warnOfLostSettings(r.Field)
		if r.Count > 0 {
			a.warn("--vary gives a count that has no effect, since thresholds chooses its own steps")
		}
		if a.flags.Changed("against") {
			return a.thresholdCurves(ctx, m, flags, r, *against, *asJSON)
		}
		diagram, err := sim.Thresholds(ctx, m, sim.ThresholdOptions{Range: r, Cycles: *cycles})
		if err != nil {
			return err
		}
		a.warn(diagram.Warnings...)
		if *asJSON {
			return printJSON(a, newDiagramJSON(m, diagram))
		}
		return a.print(report.Thresholds(m, diagram))
	})
}

// thresholdCurves prints the thresholds over a range and a second one.
func (a *app) thresholdCurves(ctx context.Context, m *models.Model, flags *modelFlags, x sim.Range, against string, asJSON bool) error {
	y, err := sim.ParseRange(m, against)
	if err != nil {
		return err
	}
	a.idle("with --against, which follows no branches of cycles", "cycles")
	flags.warnOfLostSettings(y.Field)
	if y.Count > 0 {
		a.warn("--against gives a count that has no effect, since thresholds chooses its own steps")
	}
	curves, err := sim.ThresholdsAgainst(ctx, m, x, y)
	if err != nil {
		return err
	}
	a.warn(curves.Warnings...)
	if asJSON {
		return printJSON(a, newCurvesJSON(m, curves))
	}
	return a.print(report.Curves(m, curves))
}

type diagramJSON struct {
	Parameter string          `json:"parameter"`
	Points    []thresholdJSON `json:"points"`
	Regimes   []regimeJSON    `json:"regimes"`
	Warnings  []string        `json:"warnings"`
	Branches  []branchJSON    `json:"branches"`
}

type thresholdJSON struct {
	Kind      sim.Bifurcation `json:"kind"`
	Value     number          `json:"value"`
	Direction optional        `json:"direction"`
	Period    number          `json:"period"`
	Lyapunov  number          `json:"lyapunov"`
	State     object[number]  `json:"state"`
}

type regimeJSON struct {
	From   number `json:"from"`
	To     number `json:"to"`
	Regime string `json:"regime"`
	// Outcome tells the kinds of wave of a forced model apart.
	Outcome string `json:"outcome"`
}

type branchJSON struct {
	Of     string            `json:"of"`
	Points []branchPointJSON `json:"points"`
}

// branchPointJSON holds an equilibrium or a cycle.
type branchPointJSON struct {
	Value number `json:"value"`
	*equilibriumJSON
	*cycleJSON
}

func newDiagramJSON(m *models.Model, d *sim.Diagram) diagramJSON {
	out := diagramJSON{
		Parameter: m.Fields()[d.Range.Field].Name, Warnings: append([]string{}, slices.Concat(m.Warnings(), d.Warnings)...),
		Points: []thresholdJSON{}, Regimes: []regimeJSON{}, Branches: []branchJSON{},
	}
	for _, p := range d.Points {
		out.Points = append(out.Points, thresholdJSON{
			Kind: p.Kind, Value: number(p.Value), Direction: optional(p.Direction),
			Period: number(p.Period), Lyapunov: number(p.Lyapunov), State: stateJSON(m, p.State),
		})
	}
	outcome := report.Outcomes(m, d)
	for _, s := range d.Regimes {
		out.Regimes = append(out.Regimes, regimeJSON{number(s.From), number(s.To), s.Regime.String(), outcome(s)})
	}
	for _, points := range d.Branches {
		branch := branchJSON{Of: "equilibria"}
		for _, p := range points {
			equilibrium := newEquilibriumJSON(m, p.Equilibrium)
			branch.Points = append(branch.Points, branchPointJSON{Value: number(p.Value), equilibriumJSON: &equilibrium})
		}
		out.Branches = append(out.Branches, branch)
	}
	for _, points := range d.Cycles {
		branch := branchJSON{Of: "cycles"}
		for _, p := range points {
			branch.Points = append(branch.Points, branchPointJSON{Value: number(p.Value), cycleJSON: newCycleJSON(m, p.Cycle)})
		}
		out.Branches = append(out.Branches, branch)
	}
	return out
}
