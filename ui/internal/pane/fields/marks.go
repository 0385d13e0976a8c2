package fields

import (
	"context"
	"maps"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
)

// maxMarkedStates is the size of model up to which every slider in sight is marked, and not only the selected one.
// Each slider costs a continuation, whose time grows with the cube of the number of states.
const maxMarkedStates = 24

// marks finds the thresholds of the sliders in the background.
type marks struct {
	lane  *jobs.Lane
	memo  *view.Memo
	found map[int]mark // by field
	// The newest job is for these fields of this model. A nil model means that no job is for the present one.
	model  *models.Model
	fields []int
	// slow tells that the newest job has taken longer than jobs.StaleAfter to get round the sliders.
	slow bool
}

// mark is the thresholds of one field, or the reason why there are none, and the model in which they were sought.
type mark struct {
	model   *models.Model
	diagram *sim.Diagram
	problem error
}

// holds reports whether the mark is right for a model: its own field's value does not matter, within its range.
func (k mark) holds(m *models.Model, field int) bool {
	if k.model == nil {
		return false
	}
	return view.SameBut(m, field)(k.model) && view.Slider(m, field) == view.Slider(k.model, field)
}

func (k *marks) covers(fields ...int) bool {
	return !slices.ContainsFunc(fields, func(field int) bool { return !slices.Contains(k.fields, field) })
}

// Refresh stops the search for marks when the model has changed. If ready is set, it starts one for the sliders in sight.
func (p *Pane) Refresh(ready bool) {
	p.refreshGoal(ready)
	k, m := &p.marks, p.state.Model
	if m != k.model {
		k.model = nil
		k.lane.Stop()
	}
	if !ready {
		return
	}
	fields := p.fieldsInSight()
	if p.state.Scene.Goal != "" || len(m.States()) > maxMarkedStates {
		fields = fields[:1]
	}
	if m == k.model && k.covers(fields...) && (fields[0] == k.fields[0] || m.Forcing().Period == 0) {
		return
	}
	k.model, k.fields, k.slow = m, fields, false
	k.lane.Stop()
	k.lane.Start(findMarks(k.memo, m, fields, p.takeMarks))
}

// fieldsInSight lists the selected field, and then the others whose sliders can be seen.
func (p *Pane) fieldsInSight() []int {
	fields := []int{p.selectedField()}
	for _, r := range p.visibleRows() {
		if r.kind == fieldRow && r.field != fields[0] {
			fields = append(fields, r.field)
		}
	}
	return fields
}

// Forget drops the marks of a model whose fields are not the present one's.
func (p *Pane) Forget() {
	p.marks.lane.Reset()
	p.goals.lane.Reset()
	p.goals = goals{lane: p.goals.lane, found: map[int]answer{}}
	p.marks, p.pendingJump = marks{lane: p.marks.lane, memo: p.marks.memo, found: map[int]mark{}}, 0
}

func (p *Pane) takeMarks(found map[int]mark, slow bool) tea.Msg {
	p.marks.slow = slow
	maps.Copy(p.marks.found, found)
	return p.resumeJump()
}

// hasMore reports whether a field's cycles are worth following. The slower waves of a forced model
// take long runs to find, so they are sought only for the selected field.
func hasMore(d *sim.Diagram, selected bool) bool {
	return d != nil && (view.MayHaveCycles(d) || selected && report.IsForced(d))
}

// findMarks goes round the fields twice: for the equilibria, and then, where there may be any, for the slower cycles.
// To spare frames, it publishes only after the first field and the last, unless it is slow.
func findMarks(memo *view.Memo, m *models.Model, fields []int, take func(found map[int]mark, slow bool) tea.Msg) jobs.Work {
	return func(ctx context.Context, publish func(jobs.Result)) jobs.Result {
		jobs.Pause(ctx, 2*jobs.FrameTime) // until the quick results are on screen
		found, began := map[int]mark{}, time.Now()
		isSlow := func() bool { return time.Since(began) > jobs.StaleAfter }
		result := func() jobs.Result {
			soFar, slow := maps.Clone(found), isSlow()
			return func() tea.Msg { return take(soFar, slow) }
		}
		for _, cycles := range []bool{false, true} {
			for i, field := range fields {
				if d := found[field].diagram; ctx.Err() != nil || cycles && !hasMore(d, i == 0) {
					continue
				}
				d, err := memo.Thresholds(ctx, m, sim.ThresholdOptions{Range: view.Slider(m, field), Cycles: cycles})
				found[field] = mark{m, d, err}
				if !cycles && (i == 0 || i == len(fields)-1) || isSlow() {
					publish(result())
				}
			}
		}
		return result()
	}
}
