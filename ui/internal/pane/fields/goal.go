package fields

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

// otherSliders is how many values are tried first on a slider that is not selected: about one for each of its cells.
// The selected one gets as many as the solve command gives it, since its answer is put into words.
const otherSliders = 25

// goals finds in the background where each slider meets the scene's goal.
type goals struct {
	lane  *jobs.Lane
	found map[int]answer // by field
	// The newest job is for these fields of this model, the selected one first.
	goal   string
	model  *models.Model
	fields []int
}

// answer is where one field meets a goal, or the reason why that is not known.
type answer struct {
	goal     string
	model    *models.Model
	thorough bool
	solution *sim.Solution
	problem  error
}

func (a answer) holds(state view.State, field int) bool {
	return a.goal == state.Scene.Goal && mark{model: a.model}.holds(state.Model, field)
}

// AskGoal asks for a goal. No text removes it.
func (p *Pane) AskGoal() tea.Msg {
	hint := "such as peak(" + sim.Headline(p.state.Model).Name + ") < 100 or r0() < 1"
	if p.state.Scene.Goal != "" {
		hint = "ctrl+u and enter remove it"
	}
	return widget.NewPrompt("Goal:", hint, func(typed string) (_ tea.Msg, err error) {
		next := p.state
		if next.Scene.Goal = typed; typed != "" {
			_, err = view.ReadGoal(next.Model, typed)
		}
		return message.Commit(next), err
	}).Suggest(p.state.Scene.Goal).AllowEmpty()
}

// refreshGoal starts the search on the sliders in sight, unless it is done or on its way.
func (p *Pane) refreshGoal(ready bool) {
	g, m := &p.goals, p.state.Model
	if m != g.model || p.state.Scene.Goal != g.goal {
		g.model = nil
		g.lane.Stop()
	}
	if !ready || p.state.Scene.Goal == "" {
		return
	}
	fields := p.fieldsInSight()
	if m == g.model && slices.Equal(fields, g.fields) {
		return
	}
	g.goal, g.model, g.fields = p.state.Scene.Goal, m, fields
	selected := fields[0]
	wanted := slices.DeleteFunc(slices.Clone(fields), func(field int) bool {
		return g.found[field].holds(p.state, field) && (g.found[field].thorough || field != selected)
	})
	g.lane.Stop()
	g.lane.Start(findAnswers(p.state, p.tolerance, wanted, selected, func(found map[int]answer) tea.Msg {
		maps.Copy(p.goals.found, found)
		return p.resumeJump()
	}))
}

// findAnswers goes round the fields. To spare frames, it publishes only after the selected one, unless it is slow.
func findAnswers(state view.State, tolerance sim.Tolerance, fields []int, selected int, take func(map[int]answer) tea.Msg) jobs.Work {
	return func(ctx context.Context, publish func(jobs.Result)) jobs.Result {
		jobs.Pause(ctx, 2*jobs.FrameTime) // until the quick results are on screen
		m, found, began := state.Model, map[int]answer{}, time.Now()
		result := func() jobs.Result {
			soFar := maps.Clone(found)
			return func() tea.Msg { return take(soFar) }
		}
		goal, unreadable := view.ReadGoal(m, state.Scene.Goal)
		for _, field := range fields {
			a := answer{goal: state.Scene.Goal, model: m, thorough: field == selected, problem: unreadable}
			options := sim.SolveOptions{Tolerance: tolerance, Range: view.Slider(m, field), Goal: goal}
			if !a.thorough {
				options.Range.Count = otherSliders
			}
			if unreadable == nil {
				a.solution, a.problem = sim.Solve(ctx, m, options)
			}
			if ctx.Err() != nil {
				break
			}
			if found[field] = a; a.thorough || time.Since(began) > jobs.StaleAfter {
				publish(result())
			}
		}
		return result()
	}
}

// selectedAnswer gives the answer for the selected field, and reports whether there is one yet.
func (p *Pane) selectedAnswer() (answer, bool) {
	a := p.goals.found[p.selectedField()]
	return a, p.state.Scene.Goal != "" && a.holds(p.state, p.selectedField())
}

// jumpToEdge moves the selected field onto the next value at which the goal is just met.
func (p *Pane) jumpToEdge(direction int) tea.Msg {
	m, field := p.state.Model, p.selectedField()
	a, known := p.selectedAnswer()
	label := report.FieldLabel(m.Fields()[field])
	switch {
	case !known:
		p.pendingJump = direction
		return message.Tell("Finding where " + label + " meets the goal…")
	case a.problem != nil:
		return message.Complain(a.problem)
	}
	whole := label + " from " + report.Number(a.solution.Range.Low, 4) + " to " + report.Number(a.solution.Range.High, 4)
	edges := roundedEdges(a.solution)
	switch edge, ok := nextStop(edges, m.Value(field), direction); {
	case len(a.solution.Met) == 0:
		return message.Tell("No " + whole + " meets the goal. Try another field.")
	case len(edges) == 0:
		return message.Tell("Every " + whole + " meets the goal.")
	case !ok:
		return message.Tell("This is the only edge of the goal along " + label + ".")
	default:
		moved, err := m.With(field, edge)
		value := report.WithDate(p.state.Model, a.solution.Range.Field, edge, edgeDigits)
		notice := append([]string{"The goal is just met at " + label + " = " + value + "."}, a.solution.Warnings...)
		return message.Sequence{message.Tell(strings.Join(notice, " ")), message.CommitModel(p.state, moved, err)}
	}
}

// edgeDigits is the number of digits to which an edge is shown, and set.
const edgeDigits = 6

// roundedEdges gives the edges with few digits, each rounded towards the side on which the goal is met.
func roundedEdges(s *sim.Solution) []float64 {
	edges := report.Edges(s)
	for i, edge := range edges {
		edges[i] = roundedInwards(s, edge, edgeDigits)
	}
	return edges
}

func roundedInwards(s *sim.Solution, edge float64, digits int) float64 {
	for _, rounded := range neighbours(edge, lastDigit(edge, digits)) {
		if report.Meets(s, rounded) {
			return rounded
		}
	}
	return edge
}
