package cli

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/spf13/cobra"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

func (a *app) analyze() *cobra.Command {
	command := &cobra.Command{
		Use: "analyze MODEL", Aliases: []string{"analyse"},
		Short: "Print R0, the equilibria with their eigenvalues, and any cycle",
		Example: `  epiterm analyze seirs
  epiterm analyze incubation --set a=17 --json
  epiterm analyze seir-reservoir --latex > working.tex`,
	}
	asJSON := command.Flags().Bool("json", false, "print JSON")
	asWorking := command.Flags().Bool("working", false,
		"show the working: the equations, the formula of R0, the matrices and the Routh-Hurwitz conditions")
	asLaTeX := command.Flags().Bool("latex", false, "print the working as a LaTeX document")
	return a.onModel(command, func(ctx context.Context, m *models.Model, flags *modelFlags) error {
		if *asJSON && *asWorking || *asJSON && *asLaTeX || *asWorking && *asLaTeX {
			return usageError{errors.New("--json, --working and --latex each print something else; give only one of them")}
		}
		tolerance := flags.tolerance
		if *asWorking || *asLaTeX {
			a.withoutRun("the working")
		}
		analysis, err := sim.Analyze(ctx, m, tolerance)
		if err != nil {
			return err
		}
		working := report.Working{Model: m, Analysis: analysis, Selected: -1, Charset: a.charset(), Width: a.width()}
		switch {
		case *asLaTeX:
			return a.printFile(working.LaTeX())
		case *asWorking:
			return a.print(working.Text())
		}
		// The run adds the peak and the number of infections. If it fails, the rest of the analysis still stands.
		run, err := sim.Run(ctx, m, sim.RunOptions{Tolerance: tolerance, Points: 2, Summary: true, Columns: []string{sim.Headline(m).Name}})
		if err != nil {
			run = nil
			analysis.Warnings = append(analysis.Warnings, text.Sentence(err))
		} else {
			analysis.Warnings = append(analysis.Warnings, run.Warnings...)
		}
		if *asJSON {
			return printJSON(a, newAnalysisJSON(m, analysis, run))
		}
		return a.print(report.Analysis(m, analysis, run))
	})
}

type analysisJSON struct {
	R0           number            `json:"r0"`
	AtStart      number            `json:"r0_at_start"`
	Parts        []termJSON        `json:"r0_parts"`
	HerdImmunity number            `json:"herd_immunity"`
	Infected     []string          `json:"infected"`
	Vectors      []string          `json:"vectors"`
	Inferred     bool              `json:"infected_inferred"`
	Verdict      string            `json:"verdict"`
	Equilibria   []equilibriumJSON `json:"equilibria"`
	Forcing      number            `json:"forcing_period"`
	Periodic     []periodicJSON    `json:"periodic_solutions"`
	Lyapunov     number            `json:"lyapunov_exponent"`
	Cycle        *cycleJSON        `json:"cycle"`
	Conserved    []termJSON        `json:"conserved"`
	Peak         *peakJSON         `json:"peak"`
	Infections   number            `json:"infections"`
	Watches      []termJSON        `json:"watches"`
	Warnings     []string          `json:"warnings"`
}

type periodicJSON struct {
	Kind        sim.Kind       `json:"kind"`
	Stability   sim.Stability  `json:"stability"`
	Period      number         `json:"period"`
	Periods     int            `json:"periods"`
	Reached     bool           `json:"reached"`
	Min         object[number] `json:"min"`
	Max         object[number] `json:"max"`
	Multipliers []complexJSON  `json:"multipliers"`
}

type termJSON struct {
	Term  string `json:"term"`
	Value number `json:"value"`
}

type peakJSON struct {
	Of    string `json:"of"`
	Value number `json:"value"`
	Time  number `json:"time"`
	Date  string `json:"date,omitempty"`
}

// newAnalysisJSON takes a nil run for one that failed. Its lists are empty rather than null.
func newAnalysisJSON(m *models.Model, a *sim.Analysis, run *sim.Trajectory) analysisJSON {
	undefined := number(math.NaN())
	out := analysisJSON{
		R0: undefined, AtStart: undefined, HerdImmunity: undefined, Infections: undefined,
		Inferred: m.Info().Inferred, Verdict: a.Verdict, Vectors: []string{},
		Parts: []termJSON{}, Infected: []string{}, Equilibria: []equilibriumJSON{}, Conserved: []termJSON{}, Watches: []termJSON{},
		Periodic: []periodicJSON{}, Forcing: cmp.Or(number(m.Forcing().Period), undefined), Lyapunov: cmp.Or(number(a.Lyapunov), undefined),
		Cycle: newCycleJSON(m, a.Cycle), Warnings: append([]string{}, a.Warnings...),
	}
	if r := a.Reproduction; r != nil {
		out.R0, out.AtStart, out.HerdImmunity = number(r.R0), number(r.AtStart), number(r.HerdImmunity)
		for _, route := range r.Routes {
			out.Parts = append(out.Parts, termJSON{route.Term.Name, number(route.Value)})
		}
	}
	if run != nil && m.Infected() != nil {
		c := run.Columns[0]
		out.Peak = &peakJSON{c.Name, number(c.Peak), number(c.PeakTime), calendar.Of(m).ISO(c.PeakTime)}
		out.Infections = number(run.Infections)
	}
	for _, state := range m.Infected() {
		out.Infected = append(out.Infected, m.States()[state].Name)
	}
	for _, state := range m.Vectors() {
		out.Vectors = append(out.Vectors, m.States()[state].Name)
	}
	for _, e := range a.Equilibria {
		out.Equilibria = append(out.Equilibria, newEquilibriumJSON(m, e))
	}
	for _, s := range a.PeriodicSolutions {
		out.Periodic = append(out.Periodic, periodicJSON{
			s.Kind, s.Stability, number(s.Period), s.Periods, s.Reached, stateJSON(m, s.Min), stateJSON(m, s.Max), complexesJSON(s.Multipliers),
		})
	}
	for _, law := range a.Laws {
		out.Conserved = append(out.Conserved, termJSON{law.Name, number(law.Total)})
	}
	for _, watch := range a.Watches {
		out.Watches = append(out.Watches, termJSON{watch.Label, number(watch.Value)})
	}
	return out
}
